// The view, kept after the # of the page's address, which browsers do not send to a server.

export function readLink() {
  const state = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const [zoom, lat, lon] = (state.map ?? "").split("/").map(Number);
  const isView = zoom >= 0 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
  return { ...state, view: isView ? { zoom, center: [lon, lat] } : null };
}

const viewText = ({ zoom, center }) =>
  [zoom.toFixed(2), center.lat.toFixed(5), center.lng.toFixed(5)].join("/");

export function writeLink({ view, ...state }) {
  const map = view && viewText(view);
  const given = new URLSearchParams(Object.entries({ map, ...state }).filter(([, value]) => value));
  history.replaceState(null, "", `#${given}`.replace(/%2C|%2F|%3A/g, decodeURIComponent));
}

/** The clipboard is closed to a page that comes over plain http from another machine. */
export async function copyLink(onCopied) {
  try {
    await navigator.clipboard.writeText(location.href);
    onCopied();
  } catch {
    prompt("Copy this link:", location.href);
  }
}
