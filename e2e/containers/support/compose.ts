import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RigStatus } from '@rigwire/bus/contract';
import { tempFolder } from '@rigwire/testing';
import { expect } from 'vitest';
import { BASE_IMAGE, type Docker } from './docker';

const PROJECT = 'rig';
/** Each look starts a process or two. */
export const SLOWLY = { timeout: 120_000, interval: 500 };

/** The repository's docker-compose.yml, on a test's Docker engine. */
export class Compose {
  /** Empty, in place of any .env of the developer's. */
  private readonly settings = join(tempFolder(), '.env');

  constructor(private readonly docker: Docker) {
    writeFileSync(this.settings, '');
  }

  run(words: string, env: Record<string, string> = {}): Promise<string> {
    // Through the engine's API, since a newer `docker` command may lack its build plug-in.
    const settings = { BASE_IMAGE, COMPOSE_DOCKER_CLI_BUILD: '0', COMPOSE_HTTP_TIMEOUT: '300', ...env };
    const args = ['--project-name', PROJECT, '--env-file', this.settings, ...words.split(' ')];
    return this.docker.run('docker-compose', args, settings);
  }

  /** As `docker compose exec`, which takes a second longer to start. */
  exec(service: string, ...command: string[]): Promise<string> {
    return this.docker.run('docker', ['exec', this.container(service), ...command]);
  }

  container(service: string): string {
    return `${PROJECT}_${service}_1`;
  }

  async inspect(service: string) {
    return JSON.parse(await this.docker.run('docker', ['inspect', this.container(service)]))[0];
  }

  async status(service = 'engine'): Promise<RigStatus> {
    return JSON.parse(await this.exec(service, 'rigwire', 'status', '--json'));
  }

  /** Waits for Docker's own verdict on each. */
  async expectHealth(verdict: 'healthy' | 'unhealthy', ...services: string[]): Promise<void> {
    for (const service of services) {
      const health = async () => ({ service, ...(await this.inspect(service)).State.Health });
      await expect.poll(health, SLOWLY).toMatchObject({ service, Status: verdict });
    }
  }

  /** Waits for the container's `ready` line, and gives the studio's address. */
  async studio(service: string): Promise<URL> {
    const log = () => this.docker.run('docker', ['logs', this.container(service)]);
    await expect.poll(log, SLOWLY).toMatch(/^ready /m);
    return new URL(/^ready (\S+)/m.exec(await log())?.[1] ?? '');
  }
}
