// The page's link to the browser itself: the address bar, the open page, downloads, the clipboard.

import {keyboard, listenForKeys} from "./keys.js"
import {connect, drawn, tell} from "./link.js"

const ORDERS = {
  download(address) {
    Object.assign(document.createElement("a"), {href: address, download: ""}).click()
  },
  copy: () => navigator.clipboard?.writeText(location.href).catch(() => {}),
  remember(name) {
    const lasting = "max-age=31536000; samesite=strict"
    document.cookie = `seavet_reviewer=${encodeURIComponent(name)}; ${lasting}`
  },
}

// Each step to another page or event is an entry in the history, so that Back leads to the last.
function followAddress(model) {
  let step = model.address.step
  let returning = 0
  let unwritten = 0
  function show() {
    const {query, step: now} = model.address
    const onward = now !== step && !returning && !keyboard.held
    const write = onward ? "pushState" : "replaceState"
    step = now
    if (!onward && `?${query}` === location.search && !unwritten) return
    unwritten += 1
    // After the next frame, which it would delay.
    drawn().then(() =>
      setTimeout(() => {
        unwritten -= 1
        history[write](null, "", `${location.pathname}?${query}`)
      }),
    )
  }
  model.on("address", () => returning > 1 || show())
  window.addEventListener("popstate", async () => {
    returning += 1
    await tell({place: location.search.slice(1)})
    setTimeout(() => (returning -= 1))
  })
  if (model.address.query) show()
}

// A page that is kept for later leaves the document, and so costs nothing until it is back.
function followSlot(model) {
  const main = document.querySelector("main")
  const slots = [...main.children]
  function show() {
    for (const slot of slots) if (slot !== slots[model.slot]) slot.remove()
    if (!slots[model.slot].isConnected) main.append(slots[model.slot])
  }
  model.on("slot", show)
  main.classList.add("ready")
  show()
}

export function bridge({model}) {
  let obeyed = 0
  model.on("orders", () => {
    for (const [number, order, value] of model.orders) {
      if (number > obeyed) ORDERS[order](value)
      obeyed = Math.max(obeyed, number)
    }
  })
  connect(model)
  listenForKeys(model)
  followAddress(model)
  followSlot(model)
}
