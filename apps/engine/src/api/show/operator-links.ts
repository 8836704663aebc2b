import { createHash, randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { OperatorLink } from '@rigwire/api';
import { newSecret } from '@rigwire/home';
import { ShowState } from '../../project';
import { Refusal } from '../../refusal';

const MAX_OPERATOR_LINKS = 64;

const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** The links that let a phone use the show view and nothing else. */
@Injectable()
export class OperatorLinks {
  constructor(@Inject(ShowState) private readonly show: ShowState) {}

  list(): OperatorLink[] {
    return this.show.facts.links.map(({ hash, ...link }) => link);
  }

  /** Hashes are compared, so the time taken says nothing of a token. */
  find(token: string): OperatorLink | undefined {
    const hash = hashOf(token);
    return this.show.facts.links.find((link) => link.hash === hash);
  }

  /** The token is given this once. */
  async create(name: string, pagesOnly: boolean): Promise<OperatorLink & { token: string }> {
    const { links } = this.show.facts;
    if (links.length >= MAX_OPERATOR_LINKS)
      throw new Refusal('invalid', `A rig can have ${MAX_OPERATOR_LINKS} operator links. Revoke one first.`);
    const token = newSecret();
    const link = { id: randomUUID(), name, pagesOnly, createdAt: new Date().toISOString() };
    await this.show
      .change({ links: [...links, { ...link, hash: hashOf(token) }] })
      .catch(async (error: unknown) => {
        await this.revoke(link.id).catch(() => undefined);
        throw error;
      });
    return { ...link, token };
  }

  revoke(id: string): Promise<void> {
    const { links } = this.show.facts;
    if (!links.some((link) => link.id === id))
      throw new Refusal('not-found', 'There is no such operator link.');
    return this.show.change({ links: links.filter((link) => link.id !== id) });
  }
}
