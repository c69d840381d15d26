import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { promisify } from 'node:util';
import type { Disk, ReadableFile, WritableFile } from './disk.ts';

const fdatasync = promisify(fs.fdatasync);
const { O_APPEND, O_CREAT, O_TRUNC, O_WRONLY } = fs.constants;

export const systemDisk: Disk = {
  openForReading: (path) => readable(fs.openSync(path, 'r')),
  create: (path) => writable(fs.openSync(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND)),
  openForAppending: (path) => writable(fs.openSync(path, 'a')),
  exists: (path) => fs.existsSync(path),
  list: (directory) => (fs.existsSync(directory) ? fs.readdirSync(directory).sort() : []),
  makeDirectory: (directory) => void fs.mkdirSync(directory, { recursive: true }),
  async syncDirectory(directory) {
    await using handle = await open(directory, 'r');
    await handle.sync();
  },
  rename: (from, to) => fs.renameSync(from, to),
  link: (existing, created) => fs.linkSync(existing, created),
  remove: (path) => fs.rmSync(path, { recursive: true, force: true }),
  usage(directory) {
    const { blocks, bavail, bsize } = fs.statfsSync(directory);
    return { totalBytes: blocks * bsize, availableBytes: bavail * bsize };
  },
};

function readable(descriptor: number): ReadableFile {
  return {
    size: fs.fstatSync(descriptor).size,
    read(target, position) {
      let filled = 0;
      while (filled < target.length) {
        const count = fs.readSync(descriptor, target, filled, target.length - filled, position + filled);
        if (count === 0) break;
        filled += count;
      }
      return filled;
    },
    close: () => fs.closeSync(descriptor),
  };
}

function writable(descriptor: number): WritableFile {
  return {
    write(bytes) {
      for (let written = 0; written < bytes.length; ) written += fs.writeSync(descriptor, bytes, written);
    },
    truncate: (size) => fs.ftruncateSync(descriptor, size),
    sync: () => fdatasync(descriptor),
    close: () => fs.closeSync(descriptor),
  };
}
