// Light or dark: as the address says, else as last chosen here, else as the system has it.

const KEPT = "seavet theme"

export function followTheme() {
  const {dataset} = document.documentElement
  const asked = new URLSearchParams(location.search).get("theme")
  if (asked) localStorage.setItem(KEPT, asked === "dark" ? "dark" : "light")
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"
  dataset.theme = localStorage.getItem(KEPT) ?? system
  document.getElementById("theme").addEventListener("click", () => {
    dataset.theme = dataset.theme === "dark" ? "light" : "dark"
    localStorage.setItem(KEPT, dataset.theme)
    for (const each of Bokeh.index.all_views()) each.request_repaint?.()
  })
}
