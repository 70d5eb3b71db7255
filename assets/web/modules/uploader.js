// Sends the files that are chosen in, or dropped on, a [data-upload] element, a piece at a time.
// The server asks for each piece, so it can refuse a file before a byte of it has been sent.

const files = new Map() // they outlast a page, so that an upload goes on when it is opened again
const uploaders = new Set() // of the open page, and of those that are kept out of sight

const zoneOf = (event) => event.composedPath().find((node) => node.dataset?.upload)

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

async function offer(role, chosen) {
  const offered = [...chosen].map((file) => {
    const key = String(files.size)
    files.set(key, file)
    return {key, role, name: file.name, size: file.size}
  })
  if (!offered.length) return
  // A page may show its zones a moment before its uploader is there.
  const inSight = () => [...uploaders].findLast(({el}) => el.isConnected)
  while (!inSight()) await new Promise(requestAnimationFrame)
  inSight().model.send_msg({offered})
}

document.addEventListener("input", (event) => {
  const [box] = event.composedPath()
  if (box.type !== "file" || !zoneOf(event)) return
  offer(zoneOf(event).dataset.upload, box.files)
  box.value = ""
})
// A file dropped beside its zone must not make the browser leave the page.
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return
  event.preventDefault()
  event.dataTransfer.dropEffect = zoneOf(event) ? "copy" : "none"
})
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return
  event.preventDefault()
  if (zoneOf(event)) offer(zoneOf(event).dataset.upload, event.dataTransfer.files)
})

export function uploader({model, el}) {
  const entry = {model, el}
  uploaders.add(entry)
  model.on("remove", () => uploaders.delete(entry))
  model.on("wanted", async () => {
    const {key, offset, length} = model.wanted
    // An empty piece tells the server that the file has changed or gone.
    const piece = files.get(key)?.slice(offset, offset + length)
    model.send_msg({key, offset, data: await base64(piece).catch(() => "")})
  })
  model.send_msg({offered: []})
}
