// npm runs this before it packs Sherd or installs it from git, since Node.js strips no types under node_modules.
import { buildProgram, prepare } from './runtime.js';

prepare({ development: false });
buildProgram();
