// What Panel's components call. They hold one line each, as Panel compiles a copy for every one.

import {bridge} from "./bridge.js"
import {drawnInFull, ready} from "./link.js"
import {slide} from "./slider.js"
import {followTheme} from "./theme.js"
import {uploader} from "./uploader.js"
import {view} from "./view.js"

// Bokeh takes a button held for 0.3 s for a long press, and then ignores the drag that follows.
function allowSlowDrags() {
  const {UIGestures} = Bokeh.require("core/ui_gestures")
  UIGestures.press_threshold = 60_000
}

followTheme()
window.addEventListener("pointerdown", allowSlowDrags, {once: true, capture: true})
window.seavet = {bridge, drawnInFull, ready, slide, uploader, view}
