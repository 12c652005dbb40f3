import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from sstcore import diagnostics
from tests.browser.test_inspect import SAMPLE, assert_shows, fit_sample


def test_a_click_explains_an_outlier_and_the_local_rule_refits(server, visit):
    tab, result = visit(server.url), fit_sample()
    moment = SAMPLE.time[result.observed.outlier][0]
    tab.page.mouse.click(*tab.point("temperature", moment, np.mean(tab.y_span("temperature"))))
    found, why = diagnostics.explain(result, moment), tab.page.locator(".why")
    expect(why).to_contain_text(found.flags["flg_sst2"])
    expect(why).to_contain_text(f"{found.passes.residual[3]:+.3f}")
    assert_allclose(tab.column("why_points", "y")[: len(found.window)], found.window.sst)
    tab.choose("Outlier rule", "Local: keeps sharp peaks")
    tab.eventually(lambda: assert_shows(tab, fit_sample(outliers="local")))
    tab.eventually(lambda: "outliers=local" in tab.page.url)


def test_diagnose(server, visit):
    tab = visit(server.url + "?tab=diagnose", ready="models")
    model = diagnostics.compare_models(SAMPLE.time, SAMPLE.sst).set_index("model").loc[3]
    tab.page.mouse.click(*tab.point("models", model.wrmse, model.root_median_variance))
    expect(tab.slider("order")).to_have_value("0")
    expect(tab.slider("harmonics")).to_have_value("4")
    tab.page.get_by_text("Whole fleet").click()
    tab.eventually(lambda: "95% ellipses" in tab.model("models", ".title.text"), seconds=60)
    tab.open_tab("Residuals and errors", "residual_shape")
    expect(tab.page.locator(".tables")).to_contain_text("paper, undrogued")
    tab.slider("bandwidth").press("Home")
    expect(tab.page.locator(".doubts")).to_contain_text("had to be widened")
    tab.open_tab("Daily cycle", "tendency")


def test_learn(server, visit):
    tab = visit(server.url + "?tab=learn&step=2", ready="lesson")
    expect(tab.page.locator(".equation img")).to_be_visible()
    level = np.mean(tab.y_span("lesson"))
    tab.drag(tab.point("lesson", 2, level), tab.point("lesson", 4.5, level))
    expect(tab.page.get_by_role("slider", name="Time t")).to_have_value("4.5")
    tab.page.get_by_text("Show the answer").click()
    expect(tab.page.get_by_text("The estimate would jump")).to_be_visible()

    tab.open_tab("5 Robust passes")
    expect(tab.page.locator(".caption")).to_contain_text("Outliers here: 0")
    tab.eventually(lambda: "step=5" in tab.page.url)
    tab.page.mouse.click(*tab.point("lesson", 5, 23.2))
    tab.eventually(lambda: tab.column("lesson_points", "y").min() == pytest.approx(23.2, abs=0.05))
