// Light or dark: as the address says, else as last chosen here, else as the system has it.

const KEPT = "seavet theme"
const INK = {light: "#39444f", dark: "#d5dade"}
const PLOT_COLOURS = new Map([
  ["--bk-major-label-text-color", INK],
  ["--bk-axis-label-text-color", INK],
  ["--bk-label-text-color", INK],
  ["--bk-title-text-color", INK],
  ["--bk-background-fill-color", {light: "#fff", dark: "#14191e"}],
])

// Bokeh asks the browser for a CSS variable for every colour, width and font of everything that it
// paints, which was a quarter of a repaint. This table gives the answers, and so the theme.
function answerForPlots(theme) {
  const {getPropertyValue} = CSSStyleDeclaration.prototype
  CSSStyleDeclaration.prototype.getPropertyValue = function (name) {
    if (!name.startsWith("--bk-")) return getPropertyValue.call(this, name)
    return PLOT_COLOURS.get(name)?.[theme()] ?? ""
  }
}

export function followTheme() {
  const asked = new URLSearchParams(location.search).get("theme")
  if (asked) localStorage.setItem(KEPT, asked === "dark" ? "dark" : "light")
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"
  let theme = localStorage.getItem(KEPT) ?? system
  const show = () => (document.documentElement.style.colorScheme = theme)
  answerForPlots(() => theme)
  show()
  document.getElementById("theme").addEventListener("click", () => {
    theme = theme === "dark" ? "light" : "dark"
    localStorage.setItem(KEPT, theme)
    show()
    for (const each of Bokeh.index.all_views()) each.request_repaint?.()
  })
}
