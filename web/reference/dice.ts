/** Seeded choices. */
export class Dice {
  #state: number;
  /** How often `slips` is true. */
  carelessness = 0;

  constructor(seed: number) {
    this.#state = seed;
  }

  #next(): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return this.#state / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.#next() < probability;
  }

  /** Whether to make a mistake here. */
  slips(): boolean {
    return this.chance(this.carelessness);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.#next() * choices.length)]!;
  }

  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    const length = least + Math.floor(this.#next() * (most - least + 1));
    return Array.from({ length }, (_, index) => make(index));
  }
}
