// What Panel's components call. They hold one line each, as Panel compiles a copy for every one.

import {bridge} from "./bridge.js"
import {drawnInFull, ready} from "./link.js"
import {slide} from "./slider.js"
import {followTheme} from "./theme.js"
import {view} from "./view.js"

followTheme()
window.seavet = {bridge, drawnInFull, ready, slide, view}
