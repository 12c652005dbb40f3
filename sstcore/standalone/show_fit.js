// Show the fit that the sliders point at. _page.py gives the names that are not declared here.

const HALF_HOUR = 1800000 // In milliseconds.
const BAND_ERRORS = 2 // A band's half-width, in standard errors.

// The fit's place among the packed ones, in which the last slider changes fastest.
let fit = 0
for (const slider of sliders) {
  fit = fit * slider.categories.length + slider.categories.indexOf(slider.value)
}
const ofThisFit = (name, length) => packed[name].slice(fit * length, (fit + 1) * length)

const hourly = { time: hours }
for (const name of Object.keys(sources.hourly.data).filter(name => name != "time")) {
  hourly[name] = ofThisFit(name, hours.length)
}
sources.hourly.data = hourly

// List the first and last place of each run of hours that pass a test.
function runs(passes) {
  const spans = []
  for (let at = 0; at < hours.length; at++) {
    if (!passes(at)) continue
    const latest = spans.at(-1)
    if (latest?.last === at - 1) latest.last = at
    else spans.push({ first: at, last: at })
  }
  return spans
}

// A band is an outline for each run of estimates: along its top, and back along its bottom.
for (const part of Object.keys(flags.rows)) {
  const error = hourly["err_" + part]
  const band = { time: [], edge: [] }
  const add = (at, side) => {
    band.time.push(hours[at])
    band.edge.push(hourly[part][at] + side * BAND_ERRORS * error[at])
  }
  for (const { first, last } of runs(at => !Number.isNaN(error[at]))) {
    for (let at = first; at <= last; at++) add(at, 1)
    for (let at = last; at >= first; at--) add(at, -1)
    band.time.push(NaN)
    band.edge.push(NaN)
  }
  sources[part].data = band
}

const doubtful = runs(at => hourly.doubt[at] > 0)
sources.doubtful.data = {
  start: doubtful.map(run => hours[run.first] - HALF_HOUR),
  end: doubtful.map(run => hours[run.last] + HALF_HOUR),
}

const cells = { time: [], row: [], colour: [], meaning: [] }
for (const [part, row] of Object.entries(flags.rows)) {
  hourly["flg_" + part].forEach((flag, at) => {
    cells.time.push(hours[at])
    cells.row.push(row)
    cells.colour.push(flags.colours[flag])
    cells.meaning.push(`${flag}: ${flags.labels[part][flag]}`)
  })
}
sources.flags.data = cells

// An outlier beyond the scale is drawn just inside its edge.
const [low, high] = limits
const inset = (high - low) / 50
function placeOutlier(sst) {
  if (sst > high) return { drawn: high - inset, marker: "triangle" }
  if (sst < low) return { drawn: low + inset, marker: "inverted_triangle" }
  return { drawn: sst, marker: "x" }
}

const kept = { time: [], sst: [] }
const outliers = { time: [], sst: [], drawn: [], marker: [] }
ofThisFit("outlier", readings.time.length).forEach((isOutlier, at) => {
  const sst = readings.sst[at]
  const points = isOutlier ? outliers : kept
  points.time.push(readings.time[at])
  points.sst.push(sst)
  if (isOutlier) {
    const { drawn, marker } = placeOutlier(sst)
    outliers.drawn.push(drawn)
    outliers.marker.push(marker)
  }
})
sources.kept.data = kept
sources.outliers.data = outliers

const countHours = passes => hours.filter((_, at) => passes(at)).length
summary.text = `Observations: ${readings.time.length} · outliers: ${outliers.time.length} · ` +
  `hours with no estimate: ${countHours(at => hourly.flg_sst[at] == 0)} · ` +
  `doubtful hours: ${countHours(at => hourly.doubt[at] > 0)}`
