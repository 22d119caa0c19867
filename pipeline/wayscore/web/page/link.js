// The view, kept after the # of the page's address, which browsers do not send to a server.

export function readLink() {
  const state = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const [zoom, lat, lon] = (state.map ?? "").split("/").map(Number);
  const isView = zoom >= 0 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
  return { ...state, view: isView ? { zoom, center: [lon, lat] } : null };
}

export function writeLink({ view: { zoom, center }, ...state }) {
  const map = [zoom.toFixed(2), center.lat.toFixed(5), center.lng.toFixed(5)].join("/");
  const given = new URLSearchParams(Object.entries({ map, ...state }).filter(([, value]) => value));
  history.replaceState(null, "", `#${given}`.replace(/%2C|%2F|%3A/g, decodeURIComponent));
}

/** The clipboard is closed to a page that comes over plain http from another machine. */
export async function copyLink(button) {
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy link"), 1500);
  } catch {
    prompt("This link restores the view:", location.href);
  }
}
