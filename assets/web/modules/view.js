// Shows HTML that the server built and escaped, and reports what is done to [data-action] elements.
// It edits the DOM in place, so that focus, scroll and half-typed text survive an update.

import {noteChoice} from "./keys.js"
import {decide, isLost, tell} from "./link.js"

const sheet = new CSSStyleSheet()
sheet.replaceSync(document.getElementById("sheet").textContent)
export const views = new Map() // by name, while they are in use

function sameKind(old, fresh) {
  return old.nodeName === fresh.nodeName && old.dataset?.key === fresh.dataset?.key
}

function morph(parent, target) {
  const wanted = [...target.childNodes]
  wanted.forEach((fresh, index) => {
    const old = parent.childNodes[index]
    if (!old) parent.append(fresh)
    else if (!sameKind(old, fresh)) old.replaceWith(fresh)
    else if (old.nodeType === Node.TEXT_NODE) old.data = fresh.data
    else if (!old.isEqualNode(fresh)) update(old, fresh)
  })
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove()
}

function update(old, fresh) {
  const chosen = fresh.nodeName === "SELECT" ? fresh.value : null
  const retyped = fresh.nodeName === "INPUT" && old.defaultValue !== fresh.defaultValue
  for (const {name} of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name)
  }
  for (const {name, value} of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value)
  }
  morph(old, fresh)
  if (chosen !== null) old.value = chosen
  if (retyped && !old.matches(":focus")) old.value = fresh.defaultValue
  if (old.type === "checkbox") old.checked = fresh.defaultChecked
}

// What is typed in a [data-kept] box outlasts a reconnection.
const keptName = (box) => `seavet ${box.dataset.action} ${location.search}`

function keepTyped() {
  for (const {el} of views.values()) {
    const box = el.isConnected && el.querySelector("[data-kept]")
    if (box?.value) sessionStorage.setItem(keptName(box), box.value)
  }
}
window.addEventListener("pagehide", keepTyped)

// Panel lays out every plot of the page again for each view that is resized, hidden or shown.
// Once for all that have changed is enough, and once more when they have settled.
const layingOut = new Set()

function layOutSparingly(view) {
  let size = null
  view.after_resize = () => {
    const {root, el} = view
    const now = `${el.offsetWidth} ${el.offsetHeight}`
    if (el.isConnected && now !== size && !layingOut.has(root)) {
      layingOut.add(root)
      root.compute_layout()
      requestAnimationFrame(() => layingOut.delete(root) && root.compute_layout())
    }
    if (el.isConnected) size = now
    view.finish()
  }
}

export function view({model, el, view}) {
  layOutSparingly(view)

  function send(source, value, action = source.dataset.action) {
    if (isLost()) return
    if (source.dataset.decides === undefined) {
      model.send_msg({action, value})
    } else {
      decide((sight) => {
        model.send_msg({action, value, sight})
        return tell()
      })
    }
  }
  let revealed = null
  let shown = null

  function show() {
    if (shown !== model.html) {
      shown = model.html
      const template = document.createElement("template")
      template.innerHTML = shown
      morph(el, template.content)
    }
    const dialog = el.querySelector("dialog")
    if (dialog?.isConnected && !dialog.open) dialog.showModal()
    const current = el.querySelector("[data-reveal]")
    if (current?.isConnected && current.dataset.reveal !== revealed) {
      revealed = current.dataset.reveal
      requestAnimationFrame(() => current.scrollIntoView({block: "nearest"}))
    }
  }

  el.addEventListener("click", (event) => {
    const source = event.target.closest("[data-action]:not(input, select, dialog)")
    if (source?.dataset.decides !== undefined && event.detail > 1) return // a double click
    if (source && !source.disabled) send(source, source.dataset.value ?? "")
  })
  el.addEventListener("change", ({target}) => {
    if (!target.dataset.action || target.dataset.live !== undefined) return
    if (target.nodeName === "SELECT") noteChoice()
    send(target, target.type === "checkbox" ? (target.checked ? "true" : "false") : target.value)
    if (target.dataset.once !== undefined) target.disabled = true
  })
  el.addEventListener("input", ({target}) => {
    if (target.dataset.live === undefined) return
    model.send_msg({action: target.dataset.action, value: target.value})
  })
  el.addEventListener("keydown", (event) => {
    const {target, key} = event
    if (key !== "Enter") return
    if (event.repeat) return event.preventDefault()
    if (target.dataset.enter) {
      send(target, target.value, target.dataset.enter)
      target.blur()
      event.preventDefault()
    } else if (target.matches("tr[data-action]")) {
      target.click()
    }
  })
  el.addEventListener("cancel", ({target}) => target.dataset.action && send(target, ""), true)
  model.on("html", show)
  model.on("focused", () => el.querySelector(`[data-action="${model.focused[1]}"]`)?.focus())
  model.on("after_render", show)
  model.on("remove", () => views.get(model.name)?.el === el && views.delete(model.name))
  views.set(model.name, {model, el})
  el.getRootNode().adoptedStyleSheets = [sheet]
  show()

  const box = el.querySelector("[data-kept]")
  if (box && sessionStorage.getItem(keptName(box))) {
    box.value = sessionStorage.getItem(keptName(box))
    sessionStorage.removeItem(keptName(box))
    box.dispatchEvent(new Event("input", {bubbles: true}))
  }
}
