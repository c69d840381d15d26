import { sleep } from '../../engine/base/clock.ts';
import { reasonOf } from '../../engine/base/errors.ts';
import type { SeededRandom } from '../../engine/base/testing/random.ts';
import { isActive } from '../../engine/cluster/routing.ts';
import type { Machine } from './machine.ts';
import { CALM } from './network.ts';
import { MASTER, type World } from './world.ts';

interface Stage {
  readonly world: World;
  readonly random: SeededRandom;
  /** A running machine that no other fault has in hand; more often than not, one with a primary. */
  readonly victim: Machine;
  /** Takes in hand the victim and every other such machine. */
  idle(): Machine[];
  /** Lasts as long as the fault should. */
  wait(): Promise<void>;
}

type Fault = (stage: Stage) => Promise<unknown>;

const LONGEST_FAULT = 14_000;
const LEASE_RENEWAL = 3_000;

async function whileCut({ world, wait }: Stage, severs: (from: string, to: string) => boolean): Promise<void> {
  const heal = world.network.cut(severs);
  await wait();
  heal();
}

/** Whether the state, and any command still on its way, can do without the machine's disk. */
function isDispensable(world: World, { id }: Machine): boolean {
  return (
    !world.state.nodes.has(id) && world.shards().every(({ copies }) => isActive(copies[0])) && isCovered(world, id)
  );
}

function isCovered(world: World, id: string): boolean {
  return world.shards().every((_, shard) => world.copiesOf(shard).some(({ machine }) => machine.id !== id));
}

/** Each ends by itself, and leaves the cluster able to recover. */
export const FAULTS = {
  async crash({ victim, random, wait }) {
    victim.crash(random.pick([0, 0, 3_000]));
    await wait();
    victim.start();
  },
  async blackout({ idle, wait }) {
    const machines = idle();
    for (const machine of machines) machine.crash();
    await wait();
    for (const machine of machines) machine.start();
  },
  async wipe({ world, victim, wait }) {
    victim.crash();
    await wait();
    if (isDispensable(world, victim)) victim.wipe();
    victim.start();
  },
  async pause({ victim, wait }) {
    victim.process.pause();
    await wait();
    victim.process.resume();
  },
  isolate: (stage) => whileCut(stage, (from, to) => from === stage.victim.name || to === stage.victim.name),
  cutFromMaster: (stage) => whileCut(stage, (...ends) => ends.includes(stage.victim.name) && ends.includes(MASTER)),
  cutFromNodes: (stage) => whileCut(stage, (...ends) => ends.includes(stage.victim.name) && !ends.includes(MASTER)),
  cutOneWay(stage) {
    const other = stage.random.pick([MASTER, ...stage.world.machines.map(({ name }) => name)]);
    const [source, target] = stage.random.chance(0.5) ? [stage.victim.name, other] : [other, stage.victim.name];
    return whileCut(stage, (from, to) => from === source && to === target);
  },
  async storm({ world, random, wait }) {
    world.network.weather = { drop: random.pick([0, 0.02, 0.1]), repeat: random.pick([0.05, 0.4]), stall: 0.05 };
    await wait();
    world.network.weather = CALM;
  },
  async restartMaster({ world, random, wait }) {
    world.masterProcess.kill(random.pick([0, 3_000]));
    await wait();
    if (!world.masterProcess.isAlive) void world.startMaster();
  },
  async deposeMaster({ world, wait }) {
    const { master, masterProcess } = world;
    masterProcess.pause();
    void world.startMaster();
    await wait();
    masterProcess.resume();
    // It goes on as if it were in office, until its host notices that the lease has passed to another.
    masterProcess.after(LEASE_RENEWAL, () => void master.stop());
  },
  async fillDisk({ victim: { disk }, random, wait }) {
    const { totalBytes, availableBytes } = disk.usage();
    disk.capacity = totalBytes - availableBytes + random.integer(0, 2_000);
    await wait();
    disk.capacity = Infinity;
  },
  async breakDisk({ victim: { disk }, random, wait }) {
    disk.fails = () => random.chance(0.1);
    await wait();
    disk.fails = () => false;
  },
  async move({ world, victim, random }) {
    const [open] = victim.copies;
    if (open) await world.move(open.shard, victim, random.pick(world.machines));
  },
  changeReplicas: ({ world, random }) => world.changeSettings({ 'index.number_of_replicas': random.pick(['1', '2']) }),
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;

/** Sets off faults, which may overlap, at random moments for `duration` milliseconds. Resolves when all have ended. */
export async function unleash(world: World, names: readonly FaultName[], duration: number): Promise<void> {
  const { clock } = world;
  const random = world.random.fork();
  const end = clock.elapsed() + duration;
  const busy = new Set<Machine>();
  const running: Promise<unknown>[] = [];
  while (clock.elapsed() < end) {
    await sleep(clock, random.fraction() ** 3 * 4_000);
    // Most of the time nothing is half done, so most faults wait for a call between nodes, and strike just after it.
    if (random.chance(0.8)) await Promise.race([world.network.afterCalls(random.integer(1, 8)), sleep(clock, 1_000)]);
    await sleep(clock, random.fraction() * 4);
    const free = world.machines.filter((machine) => !busy.has(machine));
    const leading = free.filter(({ id }) => world.shards().some(({ copies }) => copies[0].node === id));
    const victim = random.pick(leading.length > 0 && random.chance(0.5) ? leading : free);
    if (!victim) continue;
    const name = random.pick(names);
    const length = random.fraction() ** 3 * LONGEST_FAULT;
    world.note(`FAULT ${name} (${victim.name}) for ${Math.round(length)} ms`);
    let taken = [victim];
    const idle = (): Machine[] => {
      taken = free;
      return taken;
    };
    const fault = FAULTS[name]({ world, random, victim, idle, wait: () => sleep(clock, length) });
    for (const machine of taken) busy.add(machine);
    // The master may refuse a command, or die with it.
    const over = fault.catch((error) => world.note(`FAULT ${name} did not take: ${reasonOf(error)}`));
    const release = (): void => {
      for (const machine of taken) busy.delete(machine);
    };
    running.push(Promise.race([over, sleep(clock, length + 1)]).then(release));
  }
  await Promise.all(running);
}
