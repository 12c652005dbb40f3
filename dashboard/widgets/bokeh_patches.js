// Changes to BokehJS 3.9, made before the page is built. They replace private methods, so check
// them when Bokeh is upgraded. The browser tests fail if one cannot be made.
{
  const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const renderers = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
  const views = Bokeh.require("core/build_views")
  const nothing = () => {}

  // Each colour, width and font is looked up in CSS first, at every use. None is set there.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  Object.defineProperty(plots, "base_font_size", { get: () => 13 })

  // At every paint, each axis and glyph writes a style sheet, and the browser restyles the plot.
  // A glyph's places an empty element, which nothing here hangs on.
  renderers.update_position = nothing
  const sheets = Bokeh.require("core/dom").InlineStyleSheet.prototype
  const write = sheets._update
  sheets._update = function(css) { if (css !== this.el.textContent) write.call(this, css) }

  // Whenever the y labels change in width, every plot on the page is laid out again.
  const layOutIfNeeded = plots._invalidate_layout_if_needed
  plots._invalidate_layout_if_needed = function() {
    for (const axis of this.model.tags.includes("roomy border") ? this.model.left : []) {
      const layout = this.renderer_views.get(axis)?.layout
      if (layout) layout.has_size_changed = () => false
    }
    layOutIfNeeded.call(this)
  }

  // Each glyph has four copies kept up to date, for looks that no plot here uses.
  renderers.lazy_initialize = async function() {
    await Object.getPrototypeOf(renderers).lazy_initialize.call(this)
    this.cds_view = await views.build_view(this.model.view, { parent: this })
    this.glyph = await this.build_glyph_view(this.model.glyph)
    if (this.model.hover_glyph) {
      this.hover_glyph = await this.build_glyph_view(this.model.hover_glyph)
      this.hover_glyph.set_base(this.glyph)
    }
    const same = Object.assign(Object.create(this.glyph), {
      set_data: nothing, set_visuals: nothing, after_visuals: nothing, after_lazy_visuals: nothing,
      map_data: nothing, remove: nothing, paint: (...given) => this.glyph.paint(...given),
    })
    this.selection_glyph = this.nonselection_glyph = this.muted_glyph = this.decimated_glyph = same
    await this.set_data()
  }

  // Each dot sets its own colour, hatch and outline, though they are the same for all.
  const scatters = Bokeh.require("models/glyphs/scatter").ScatterView.prototype
  const paintMarkers = scatters._paint
  scatters._paint = function(ctx, indices, data) {
    const { sx, sy, size, marker, fill_color, fill_alpha, visuals } = this
    const alike = !data && [size, marker, fill_color, fill_alpha].every(each => each.is_Scalar())
    if (!alike || marker.value != "circle" || visuals.line.doit || !visuals.fill.doit) {
      return paintMarkers.call(this, ctx, indices, data)
    }
    visuals.fill.set_vectorize(ctx, 0)
    for (const i of indices) {
      ctx.beginPath()
      ctx.arc(sx[i], sy[i], size.value / 2, 0, 2 * Math.PI)
      ctx.fill()
    }
  }

  // New data is announced up to three times, and was taken in as often.
  const updateData = renderers.update_data
  renderers.update_data = function() {
    return this._updating ??= Promise.resolve().then(() => {
      this._updating = null
      return updateData.call(this)
    })
  }
  // A paint that comes in between must not mix the new data with the old rows.
  const setVisuals = renderers.set_visuals
  renderers.set_visuals = async function() { if (!this._updating) await setVisuals.call(this) }

  // A plot that moves or hides under a still pointer would leave its tooltip behind.
  const afterResize = plots.after_resize
  plots.after_resize = function() {
    for (const tool of this.tool_views.values()) {
      if (tool.model.type != "HoverTool") continue
      tool._current_sxy = null
      for (const tooltip of tool.ttmodels.values()) tooltip.clear()
    }
    afterResize.call(this)
  }

  // A view hears of no change until all its siblings are built, so results that came quickly
  // for a new tab were never drawn. They wait here instead.
  const buildViews = views.build_views
  const documents = Bokeh.require("document/document").Document.prototype
  const applyPatch = documents.apply_json_patch, waiting = []
  let building = 0
  const applyNext = () => {
    if (building || !waiting.length) return
    setTimeout(applyNext)
    waiting.shift()()
  }
  views.build_views = (...given) => {
    building++
    return buildViews(...given).finally(() => --building || setTimeout(applyNext))
  }
  documents.apply_json_patch = function(...given) {
    const apply = () => applyPatch.apply(this, given)
    building || waiting.length ? waiting.push(apply) : apply()
  }
}
