"""A file button that streams to the server piece by piece, and refuses a large file at once.

The libraries' file inputs hold a whole upload in the server's memory before anything can refuse it.
"""

import base64
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from dashboard.page.sidebar._visitor_files import VisitorFiles
from sstcore.reading import LARGEST_UPLOAD


class Uploader(JSComponent):
    limit = param.Integer(LARGEST_UPLOAD)

    _stylesheets: ClassVar = [
        """
        label { display: block; padding: 3px; border: 1px solid #85a7bc; border-radius: 4px;
                color: #0b4f79; font-size: 12px; text-align: center; cursor: pointer; }
        label:hover, label:focus-within { background: #0b4f7914; border-color: #0b4f79; }
        label:has(:focus-visible) { outline: 2px solid #e69f00; outline-offset: -1px; }
        input { position: absolute; opacity: 0; width: 1px; }
        """,
    ]
    _esm = """
    const PIECE = 1 << 21
    const encode = blob => new Promise((resolve, reject) => {
      const reader = new FileReader()
      reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "")
      reader.onerror = reject
      reader.readAsDataURL(blob)
    })

    export function render({ model }) {
      const idle = `Open a file (up to ${model.limit / 1e6} MB)`
      const label = document.createElement("label"), text = document.createTextNode(idle)
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true })
      let answered
      model.on("msg:custom", answer => answered(answer))
      const send = message => new Promise(resolve => {
        answered = resolve
        model.send_msg(message)
      })

      async function upload(files) {
        const size = files.reduce((sum, file) => sum + file.size, 0)
        if (await send({ step: "start", size }) != "ok") return
        for (const file of files) {
          for (let at = 0; at == 0 || at < file.size; at += PIECE) {
            text.data = `Sending… ${Math.round(100 * at / (file.size || 1))}%`
            const piece = await encode(file.slice(at, at + PIECE))
            if (await send({ step: "piece", name: file.name, piece }) != "ok") return
          }
        }
        await send({ step: "end" })
      }
      input.onchange = () => {
        input.disabled = true
        upload([...input.files]).finally(() => {
          Object.assign(input, { value: "", disabled: false })
          text.data = idle
        })
      }
      label.append(text, input)
      return label
    }
    """

    def __init__(self, files: VisitorFiles, **options: Any) -> None:
        super().__init__(**options)
        self._files = files

    def _handle_msg(self, message: dict[str, Any]) -> None:
        files = self._files
        accepted = True
        if message["step"] == "start":
            accepted = files.start_upload(message["size"])
        elif message["step"] == "piece":
            accepted = files.receive(message["name"], base64.b64decode(message["piece"]))
        else:
            files.finish_upload()
        self._send_msg("ok" if accepted else "stop")
