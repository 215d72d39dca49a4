// Calls to the server. Addresses are relative, so that each carries the token of the page's own.

const GONE = "The workbench has stopped. Start it again, and use its new link. Your results are kept.";

export async function ask(address, method = "GET", content = undefined) {
  const response = await fetch(address, { method, body: JSON.stringify(content) }).catch(() => null);
  if (!response) throw new Error(GONE);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Sends a file, and calls `onShare` with how much of it has gone. Fetch cannot tell that. */
export function upload(address, file, onShare = () => {}, signal = null) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("PUT", `${address}?name=${encodeURIComponent(file.name)}`);
    request.upload.onprogress = ({ loaded, total }) => onShare(loaded / total);
    request.onload = () =>
      request.status === 200
        ? resolve(JSON.parse(request.responseText))
        : reject(new Error(`${file.name}: ${request.responseText}`));
    request.onerror = () =>
      reject(new Error(`${file.name} could not be copied. It may be in use, or the workbench has stopped.`));
    request.onabort = () => reject(signal.reason);
    signal?.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
