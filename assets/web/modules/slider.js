// Reports a slider's moves. Panel's own report waits 50 ms, and yet runs ahead of a busy server:
// here only the latest value waits its turn.

import {tell} from "./link.js"
import {views} from "./view.js"

let gesture = null // a change outside a gesture is the server's own
let waiting = []
let sending = false

async function report(view, stage, value) {
  waiting = waiting.filter((each) => each.stage === "final")
  waiting.push({view, stage, value})
  if (sending) return
  sending = true
  while (waiting.length) {
    const next = waiting.shift()
    next.view.model.send_msg({action: `slide:${next.stage}`, value: next.value})
    await tell()
    await new Promise(requestAnimationFrame)
  }
  sending = false
}

export function slide(name, value) {
  if (!gesture || !views.has(name)) return
  gesture.last = [views.get(name), value]
  report(views.get(name), "on", value)
}

function begin(event) {
  if (event.composedPath().some((node) => node.classList?.contains("noUi-target"))) gesture ??= {}
}

function end() {
  const [view, value] = gesture?.last ?? []
  gesture = null
  if (!view) return
  waiting = waiting.filter((each) => each.view !== view)
  report(view, "final", value)
}

for (const type of ["pointerdown", "keydown"]) window.addEventListener(type, begin, true)
for (const type of ["pointerup", "pointercancel", "keyup"]) {
  window.addEventListener(type, () => gesture && setTimeout(end), true)
}
