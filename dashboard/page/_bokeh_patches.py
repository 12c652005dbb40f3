"""Four changes to BokehJS 3.9. The first two spare it work at each repaint.

They replace private methods, so check them when Bokeh is upgraded. The browser tests fail if one
cannot be made.
"""

# A plot with this tag has a left border that holds any tick label.
ROOMY_BORDER = "roomy border"

BOKEH_PATCHES = f"""
    function patchBokeh() {{
      // Each colour, width and font is looked up in CSS first, at every use. None is set there.
      Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""

      // Whenever the y labels change in width, every plot on the page is laid out again.
      const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
      const layOutIfNeeded = plots._invalidate_layout_if_needed
      plots._invalidate_layout_if_needed = function() {{
        for (const axis of this.model.tags.includes("{ROOMY_BORDER}") ? this.model.left : []) {{
          const layout = this.renderer_views.get(axis)?.layout
          if (layout) layout.has_size_changed = () => false
        }}
        layOutIfNeeded.call(this)
      }}

      // A plot that moves or hides under a still pointer would leave its tooltip behind.
      const afterResize = plots.after_resize
      plots.after_resize = function() {{
        for (const tool of this.tool_views.values()) {{
          if (tool.model.type != "HoverTool") continue
          tool._current_sxy = null
          for (const tooltip of tool.ttmodels.values()) tooltip.clear()
        }}
        afterResize.call(this)
      }}

      // A view hears of no change until all its siblings are built, so results that came quickly
      // for a new tab were never drawn. They wait here instead.
      const views = Bokeh.require("core/build_views"), buildViews = views.build_views
      const documents = Bokeh.require("document/document").Document.prototype
      const applyPatch = documents.apply_json_patch, waiting = []
      let building = 0
      const applyNext = () => {{
        if (building || !waiting.length) return
        setTimeout(applyNext)
        waiting.shift()()
      }}
      views.build_views = (...given) => {{
        building++
        return buildViews(...given).finally(() => --building || setTimeout(applyNext))
      }}
      documents.apply_json_patch = function(...given) {{
        const apply = () => applyPatch.apply(this, given)
        building || waiting.length ? waiting.push(apply) : apply()
      }}
    }}
    try {{ patchBokeh() }} catch (error) {{ console.error(error) }}
"""
