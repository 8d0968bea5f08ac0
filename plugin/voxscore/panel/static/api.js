// Talks to the server: requests, and the feed of news.

const given = new URLSearchParams(location.hash.slice(1)).get("token");
if (given) {
  localStorage.setItem("token", given);
  history.replaceState(null, "", "/");
}
const token = given ?? localStorage.getItem("token") ?? "";

/** Events: live, meter, on, off, take, cue, progress, trouble, notice, link and settled. */
export const feed = new EventTarget();

export function hear(type, listener, signal) {
  feed.addEventListener(type, (event) => listener(event.detail), { signal });
}

export function tell(type, detail) {
  feed.dispatchEvent(new CustomEvent(type, { detail }));
}

/** A tag that keeps each name one part of the path: at`/takes/${name}`. */
export const at = (parts, ...names) => String.raw({ raw: parts }, ...names.map(encodeURIComponent));

/** How many requests are under way. */
export let pending = 0;

async function send(method, path, body) {
  let response;
  pending++;
  try {
    response = await fetch(`/api${path}`, { method, body, headers: { authorization: `Bearer ${token}` } });
  } catch {
    throw new Error("voxscore does not answer. Start it again with: voxscore panel");
  } finally {
    if (!--pending) tell("settled");
  }
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(error), { status: response.status });
}

export async function ask(method, path, body) {
  return (await send(method, path, body && JSON.stringify(body))).json();
}

export const get = (path) => ask("GET", path);
export const post = (path, body) => ask("POST", path, body);
export const file = async (path) => (await send("GET", path)).blob();

/** What the server offers, and the live state as it was last told. */
export const known = { choices: null, live: null };

export async function upload(path, chosen) {
  const limit = known.choices.upload_limit_mb;
  if (chosen.size > limit * 1e6) {
    throw new Error(
      `${chosen.name} is over the limit of ${limit} MB. For a larger file: voxscore transcribe`,
    );
  }
  return (await send("POST", path + at`?name=${chosen.name}`, chosen)).json();
}

export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await file(path));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function steer(change) {
  try {
    tell("live", await ask("PATCH", "/live", change));
  } catch (error) {
    tell("live", known.live); // so that the control goes back
    throw error;
  }
}

export function connect() {
  const socket = new WebSocket(`ws://${location.host}/api/feed?token=${encodeURIComponent(token)}`);
  socket.onopen = () => tell("link", true);
  socket.onmessage = ({ data }) => JSON.parse(data).forEach((news) => tell(news.type, news));
  socket.onclose = () => {
    tell("link", false);
    setTimeout(connect, 2000);
  };
}

hear("live", (state) => (known.live = state));
