// Preloaded into a node and its workers. While the marker file exists, the disk has no space and takes no writes.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const { writeSync } = fs;
const isFull = () => fs.existsSync(process.env.FULL_DISK_MARKER);

// Otherwise it is empty, so that the machine's own disk trips no watermark.
fs.statfsSync = () => ({ bsize: 2 ** 30, blocks: 100, bavail: isFull() ? 0 : 100 });
fs.writeSync = (descriptor, bytes, offset = 0, ...rest) => {
  if (!isFull() || !fs.fstatSync(descriptor).isFile()) return writeSync(descriptor, bytes, offset, ...rest);
  // As on a real disk, the write that fails may have left a part of itself.
  writeSync(descriptor, bytes, offset, (bytes.length - offset) >> 1);
  throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC', syscall: 'write' });
};
syncBuiltinESMExports();
