// Plays a take's voice and its notes together, on one clock.

import { hz } from "./music.js";

const AHEAD_S = 1.5; // more than a hidden tab's timers are held back
let context;

export class Player {
  notes = [];
  playing = false;
  #levels = { voice: 1, notes: 1 };
  #position = 0;
  #run = null;

  /** `load` gives the voice as a blob. */
  constructor(load, duration) {
    Object.assign(this, { load, duration });
  }

  get time() {
    return this.#run ? Math.max(context.currentTime - this.#run.zero, this.#position) : this.#position;
  }

  hear(part, on) {
    this.#levels[part] = Number(on);
    this.#run?.[part].gain.setTargetAtTime(Number(on), context.currentTime, 0.01);
  }

  async play() {
    context ??= new AudioContext();
    this.playing = true;
    try {
      this.buffer ??= await context.decodeAudioData(await (await this.load()).arrayBuffer());
    } catch (error) {
      this.playing = false;
      throw error;
    }
    context.resume();
    if (this.playing && !this.#run) this.#start();
  }

  pause() {
    this.#halt();
    this.playing = false;
  }

  seek(time) {
    const running = this.#run;
    this.#halt();
    this.#position = time;
    if (running) this.#start();
  }

  /** So that a correction can be checked by ear. */
  audition(midi) {
    if (this.playing) return;
    context ??= new AudioContext();
    tone(midi, context.currentTime, 0.3, context.destination);
  }

  #start() {
    if (this.#position >= this.duration - 0.05) this.#position = 0;
    const [voice, notes] = ["voice", "notes"].map(
      (part) => new GainNode(context, { gain: this.#levels[part] }),
    );
    const source = new AudioBufferSourceNode(context, { buffer: this.buffer });
    const zero = context.currentTime + 0.05 - this.#position;
    source.connect(voice).connect(context.destination);
    notes.connect(context.destination);
    source.start(zero + this.#position, this.#position);
    let planned = this.#position;
    const plan = () => {
      if (this.time >= this.duration) return this.pause();
      const until = this.time + AHEAD_S;
      for (const { midi, onset_s, offset_s } of this.notes) {
        if (onset_s >= planned && onset_s < until) tone(midi, zero + onset_s, offset_s - onset_s, notes);
      }
      planned = until;
    };
    this.#run = { zero, source, voice, notes, timer: setInterval(plan, 100) };
    plan();
  }

  #halt() {
    if (!this.#run) return;
    this.#position = Math.min(this.time, this.duration);
    clearInterval(this.#run.timer);
    this.#run.source.stop();
    this.#run.notes.disconnect();
    this.#run = null;
  }
}

function tone(midi, start, length, output) {
  const wave = new PeriodicWave(context, { imag: [0, 1, 0.45, 0.2, 0.1, 0.04] });
  const oscillator = new OscillatorNode(context, { frequency: hz(midi), periodicWave: wave });
  const envelope = new GainNode(context, { gain: 0 });
  envelope.gain.setTargetAtTime(0.2, start, 0.004);
  envelope.gain.setTargetAtTime(0.09, start + 0.02, 0.25);
  envelope.gain.setTargetAtTime(0, start + Math.max(length - 0.02, 0.03), 0.02);
  oscillator.connect(envelope).connect(output);
  oscillator.start(start);
  oscillator.stop(start + length + 0.2);
}
