// Show the fit that the sliders point at. _page.py gives the names that are not declared here.

const HALF_HOUR = 1800000
const BAND_ERRORS = 2

const fit = sliders.reduce(
  (before, slider) => before * slider.categories.length + slider.categories.indexOf(slider.value), 0
)
const ofThisFit = (name, length) => packed[name].slice(fit * length, (fit + 1) * length)

const hourly = { time: hours }
for (const name of Object.keys(sources.hourly.data).filter(name => name != "time")) {
  hourly[name] = ofThisFit(name, hours.length)
}
sources.hourly.data = hourly

// List the first and last place of each run of hours that pass a test.
function runs(passes) {
  const found = []
  for (let at = 0; at < hours.length; at++) {
    if (!passes(at)) continue
    if (found.at(-1)?.last === at - 1) found.at(-1).last = at
    else found.push({ first: at, last: at })
  }
  return found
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
const inset = (limits[1] - limits[0]) / 50
const kept = { time: [], sst: [] }
const outliers = { time: [], sst: [], drawn: [], marker: [] }
ofThisFit("outlier", readings.time.length).forEach((isOutlier, at) => {
  const sst = readings.sst[at]
  const points = isOutlier ? outliers : kept
  points.time.push(readings.time[at])
  points.sst.push(sst)
  if (isOutlier) {
    const [low, high] = limits
    outliers.drawn.push(sst > high ? high - inset : sst < low ? low + inset : sst)
    outliers.marker.push(sst > high ? "triangle" : sst < low ? "inverted_triangle" : "x")
  }
})
sources.kept.data = kept
sources.outliers.data = outliers

const count = passes => hours.filter((_, at) => passes(at)).length
summary.text = `Observations: ${readings.time.length} · outliers: ${outliers.time.length} · ` +
  `hours with no estimate: ${count(at => hourly.flg_sst[at] == 0)} · ` +
  `doubtful hours: ${count(at => hourly.doubt[at] > 0)}`
