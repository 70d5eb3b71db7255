// Sends the files that are chosen in, or dropped on, a [data-upload] element, a piece at a time.
// The server asks for each piece, so it can refuse a file before a byte of it has been sent.

// On the window, so that an upload goes on when its page is opened again.
const files = (window.seavetFiles ??= new Map())

const zoneOf = (event) => event.composedPath().find((node) => node.dataset?.upload)

function* fileBoxes(root) {
  for (const node of root.querySelectorAll("*")) {
    if (node.type === "file") yield node
    if (node.shadowRoot) yield* fileBoxes(node.shadowRoot)
  }
}

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

export function render({model}) {
  function offer(role, chosen) {
    const offered = [...chosen].map((file) => {
      const key = String(files.size)
      files.set(key, file)
      return {key, role, name: file.name, size: file.size}
    })
    if (offered.length) model.send_msg({offered})
  }

  const listeners = {
    input(event) {
      const [box] = event.composedPath()
      if (box.type !== "file" || !zoneOf(event)) return
      offer(zoneOf(event).dataset.upload, box.files)
      box.value = ""
    },
    // A file dropped beside its zone must not make the browser leave the page.
    dragover(event) {
      if (!event.dataTransfer.types.includes("Files")) return
      event.preventDefault()
      event.dataTransfer.dropEffect = zoneOf(event) ? "copy" : "none"
    },
    drop(event) {
      if (!event.dataTransfer.files.length) return
      event.preventDefault()
      if (zoneOf(event)) offer(zoneOf(event).dataset.upload, event.dataTransfer.files)
    },
  }

  model.on("wanted", async () => {
    const {key, offset, length} = model.wanted
    // An empty piece tells the server that the file has changed or gone.
    const piece = files.get(key)?.slice(offset, offset + length)
    model.send_msg({key, offset, data: await base64(piece).catch(() => "")})
  })
  for (const [type, listener] of Object.entries(listeners)) document.addEventListener(type, listener)
  model.on("remove", () => {
    for (const [type, listener] of Object.entries(listeners)) document.removeEventListener(type, listener)
  })
  model.send_msg({offered: []})
  // The page shows a moment before this has loaded, and a file may have been chosen by then.
  setTimeout(() => {
    for (const box of fileBoxes(document)) {
      if (box.files.length) box.dispatchEvent(new Event("input", {bubbles: true, composed: true}))
    }
  }, 300)
}
