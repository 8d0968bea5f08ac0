// Names of notes and keys, for display.

const USUAL = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
const MAJORS = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const MINORS = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];

const step = (midi) => ((midi % 12) + 12) % 12;
export const pretty = (name) => name.replace("#", "♯").replace(/^([A-G])b/, "$1♭");
export const letter = (midi) => USUAL[step(midi)];
export const octave = (midi) => Math.floor(midi / 12) - 1;
export const noteName = (midi) => `${letter(midi)}${octave(midi)}`;
export const isBlack = (midi) => letter(midi).length > 1;
export const hz = (pitch) => 440 * 2 ** ((pitch - 69) / 12);
export const keyName = ({ tonic, mode }) => pretty(`${(mode === "minor" ? MINORS : MAJORS)[tonic]} ${mode}`);

const named = (name) => [name, pretty(name)];
export const TONICS = MAJORS.map(named);
export const KEYS = [...MAJORS.map((t) => `${t} major`), ...MINORS.map((t) => `${t} minor`)].map(named);
