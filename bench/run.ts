import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { repositoryRoot, Workbench } from './support/workbench.js';

// Loaded one by one, since some import peers that may not be installed yet.
const jobs = ['diff', 'migrate', 'repository', 'drift', 'feed', 'types', 'growth', 'online', 'retype', 'fleet'];

const small = process.argv.includes('--small');
const asked = process.argv.slice(2).filter((word) => word !== '--small');
if (asked.some((name) => !jobs.includes(name))) {
  console.error(`usage: npm run bench -- [--small] [${jobs.join('] [')}]`);
  process.exit(2);
}

installPeers();
console.log(
  `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model.trim()},`,
  `load average ${loadavg()[0]?.toFixed(1)} at the start.`,
);

for (const name of asked.length > 0 ? asked : jobs) {
  const { run }: { run(bench: Workbench): Promise<string> } = await import(`./jobs/${name}.js`);
  const [bench, start] = [new Workbench(small), Date.now()];
  const interrupt = (): unknown => bench.clear().finally(() => process.exit(130));
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    console.log(`\n<!-- ${name} -->\n\n${await run(bench)}`);
  } catch (error) {
    console.error(`${name} failed:`, error);
    process.exitCode = 1;
  } finally {
    await bench.clear();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
  console.error(`(${name} took ${Math.round((Date.now() - start) / 1000)} s)`);
}

function installPeers(): void {
  const cwd = join(repositoryRoot, 'bench');
  try {
    execFileSync('npm', ['ls'], { cwd, stdio: 'ignore' });
  } catch {
    // Prisma's install script would download engines that it does not need here.
    execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd, stdio: ['ignore', 2, 2] });
  }
}
