// The state of the link to the server, and the rule for what may be sent over it: a decision goes
// only on a good link, only once, and with the name of what was painted when it was made.

const TICK_MS = 100
const PING_MS = 400
const SLOW_MS = 1300 // with the wait for the next ping, under two seconds
const DEAD_MS = 10000
const RETRY_MS = 1000
const REPEAT_MS = 150
const REST_MS = 15 // a run of steps leaves the lesser plots until its end
const SURPRISE_MS = 500 // the time to notice a change that one did not ask for
const WARNINGS = {
  slow: "seavet is slow to answer. No decisions are taken until it does.",
  lost:
    "The connection to seavet is lost. Decisions shown as saved are safe, and no new ones are " +
    "taken. This page comes back to the same event by itself.",
}

let bridge = null
let state = "good"
let painted = null
let settled = 0
let sent = 0
let deciding = false
let decidedAt = -Infinity
const awaited = new Map() // a message's number, and what to do when the server has acted on it

const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds))

export async function drawn() {
  await Promise.all(Bokeh.index.roots.map((root) => root.ready))
  await new Promise(requestAnimationFrame)
}

// Resolves once the server has acted on this message, and so on all that were sent before it.
export function tell(message = {}) {
  if (!bridge) return Promise.resolve()
  if (state === "lost") return new Promise(() => {})
  bridge.send_msg({...message, number: ++sent})
  return new Promise((done) => awaited.set(sent, done))
}

const free = () => state === "good" && !deciding && performance.now() - decidedAt >= REPEAT_MS

export const drawnInFull = () =>
  bridge !== null && !deciding && painted === bridge.sight && settled === bridge.owing

export const ready = () => free() && drawnInFull()

export const isLost = () => state === "lost"

// `send(sight)` sends the decision, and returns what `tell` does.
export function decide(send) {
  if (!bridge || !free()) return
  deciding = true
  decidedAt = performance.now()
  send(painted).then(drawn).then(() => (deciding = false))
}

function become(next) {
  if (state === next || state === "lost") return
  state = next
  const warning = Object.assign(document.createElement("div"), {textContent: WARNINGS[state]})
  if (state === "lost") warning.setAttribute("role", "alert")
  document.getElementById("link").replaceChildren(...(state === "good" ? [] : [warning]))
  document.documentElement.classList.toggle("unlinked", state !== "good")
}

const serverAnswers = () =>
  fetch("web/logo.svg", {cache: "no-store", signal: AbortSignal.timeout(5 * RETRY_MS)}).then(
    (answer) => answer.ok,
    () => false,
  )

// The address holds the page and the event, so loading it again leads back to them.
async function reconnect() {
  if (state === "lost") return
  become("lost")
  do await pause(RETRY_MS)
  while (!(await serverAnswers()))
  location.reload()
}

// A socket can die without closing. A server that is only busy is as slow over HTTP.
async function reconnectIfDead() {
  const oldest = bridge.heard
  if (!(await serverAnswers())) return
  await pause(3 * RETRY_MS)
  if (bridge.heard === oldest) reconnect()
}

function keepWatch() {
  // Counted in ticks, so that a tab that was busy or asleep does not blame the link.
  let silent = 0
  let idle = 0
  setInterval(() => {
    if (awaited.size) {
      silent += TICK_MS
      if (silent >= SLOW_MS) become("slow")
      if (silent % DEAD_MS === 0) reconnectIfDead()
    } else if ((idle += TICK_MS) >= PING_MS) {
      idle = 0
      tell({poll: true})
    }
  }, TICK_MS)
  let late = false
  bridge.on("heard", () => {
    // One late answer proves nothing: ask again, and trust the link when that one is quick.
    late = silent >= SLOW_MS
    silent = 0
    for (const [number, done] of awaited) {
      if (number <= bridge.heard && awaited.delete(number)) done()
    }
    if (late) tell()
    else if (!awaited.size) become("good")
  })
}

async function notePainted() {
  const {sight, surprise} = bridge
  await drawn()
  if (surprise) await pause(SURPRISE_MS)
  if (bridge.sight === sight) painted = sight
}

async function askForTheRest() {
  const {owing} = bridge
  await drawn()
  await pause(REST_MS)
  if (bridge.owing !== owing) return
  await tell({rest: true})
  settled = owing
}

export function connect(model) {
  bridge = model
  model.on("sight", () => queueMicrotask(notePainted))
  model.on("owing", askForTheRest)
  if (model.owing) askForTheRest()
  model.document.on_event("connection_lost", reconnect)
  keepWatch()
  notePainted()
}
