// A cron's clock. The browser has zone rules of its own, which may be older than the server's.

/**
 * The zone to show each moment in: the cron's by name, or the server's offset where they differ.
 * @param {{timezone: string, utc_offsets: {since: string, offset: string}[]}} cron
 * @returns {(iso: string) => string}
 */
export function zoneOf({ timezone, utc_offsets: offsets }) {
  return (iso) => {
    const ours = offsets.findLast(({ since }) => Date.parse(since) <= Date.parse(iso))?.offset;
    const theirs = browsersOffset(timezone, iso);
    if (ours === undefined) return theirs === undefined ? "UTC" : timezone;
    return ours === theirs ? timezone : ours;
  };
}

/**
 * As in "-05:00"; undefined if the browser does not know the zone.
 * @param {string} timeZone
 * @param {string} iso
 */
function browsersOffset(timeZone, iso) {
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    return format.format(new Date(iso)).split("GMT")[1] || "+00:00";
  } catch {
    return undefined;
  }
}
