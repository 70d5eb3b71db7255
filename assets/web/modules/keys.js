// Which key presses belong to the review, and which to the control that has the focus.

import {decide, tell} from "./link.js"

const TYPING = "textarea, input:not([type=range], [type=checkbox], [type=radio])"
const USES_ARROWS = "input, [role=slider], [role=tab]"

export const keyboard = {held: false}

// A menu keeps the focus after it was used. It keeps the keys only for someone who came to it by
// keyboard and is still choosing, since a letter then picks an option.
let menu = {letters: false, arrows: false}

export function noteChoice() {
  if (!menu.typed) menu.letters = false
}

function belongsToMenu(target, key) {
  menu.typed = key.length === 1
  if (key === "Escape") target.blur()
  if (key === "Enter") menu.letters = false
  return key === "Escape" || (key.startsWith("Arrow") ? menu.arrows : menu.letters)
}

export function listenForKeys(model) {
  document.addEventListener("pointerdown", () => (menu = {letters: false, arrows: false}), true)
  document.addEventListener("keyup", () => (keyboard.held = false))
  document.addEventListener("keydown", (event) => {
    const path = event.composedPath()
    const [target] = path
    const {key} = event
    if (key === "Tab") menu = {letters: true, arrows: true}
    if (event.ctrlKey || event.metaKey || event.altKey) return
    if (path.some((node) => node.nodeName === "DIALOG")) return
    if (target.matches?.(TYPING)) {
      if (key === "Escape") target.blur()
      return
    }
    if (target.nodeName === "SELECT" && belongsToMenu(target, key)) return
    if (key.startsWith("Arrow") && target.matches?.(USES_ARROWS)) return
    const name = key.length === 1 ? key.toLowerCase() : key
    if (!model.keys.includes(name)) return
    event.preventDefault()
    if (target.nodeName === "SELECT") target.blur()
    if (event.repeat) {
      // A held key may run through the queue, as fast as it is drawn, but must not decide on it.
      if (!model.repeating.includes(name) || keyboard.waiting) return
      keyboard.held = keyboard.waiting = true
      tell({key: name}).then(() => (keyboard.waiting = false))
    } else if (model.deciding.includes(name)) decide((sight) => tell({key: name, sight}))
    else tell({key: name})
  })
}
