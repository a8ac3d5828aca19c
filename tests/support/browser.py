"""Headless Chromium, and short spellings for what a person sees and does on the page."""

import os
import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from judges import lacking

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1400,900"
)
# The graph library keeps its instance on the element that it draws in.
GRAPH = "const cy = document.querySelectorAll('.picture')[arguments[0]]._cyreg.cy;"
PORTS = """
return cy.nodes("[kind = 'port']").filter((mark) => mark.visible()).map((mark) => [
  mark.data('end').node, ...['label', 'shape', 'background-color'].map((p) => mark.style(p))
]);
"""


@contextmanager
def chromium():
    program = shutil.which("chromium")
    if not (program and shutil.which("chromedriver")):
        lacking("chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield Page(driver)


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, address):
        self.driver.get("about:blank")
        self.errors()
        self.driver.get(address if isinstance(address, str) else address.as_uri())
        return self

    def errors(self):
        return [e["message"] for e in self.driver.get_log("browser") if e["level"] == "SEVERE"]

    def until(self, condition):
        return WebDriverWait(self.driver, 60, 0.05).until(lambda _: condition())

    def find(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.innerText)"
        return self.driver.execute_script(script, selector)

    def text(self, selector):
        return "\n".join(self.texts(selector))

    @property
    def step(self):
        return self.text("[aria-current]")

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()
        return self

    def focus(self, selector):
        """In one step, since a live page may redraw an element as soon as it has been found."""
        self.driver.execute_script("document.querySelector(arguments[0]).focus()", selector)
        return self

    def choose(self, label, text):
        Select(self.find(f"select[aria-label='{label}']")[0]).select_by_visible_text(text)
        self.driver.execute_script("document.activeElement.blur()")
        return self

    def scrub(self, seconds):
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.driver.execute_script(script, self.find("input[type=range]")[0], seconds)
        return self

    def graph(self, script, *arguments, pane=0):
        return self.driver.execute_script(GRAPH + script, pane, *arguments)

    def ports(self, pane=0):
        """As drawn: the state's word, the role's shape and the colour, by switch and port."""
        drawn = self.graph(PORTS, pane=pane)
        labelled = [(node, *label.split("\n"), *rest) for node, label, *rest in drawn]
        return {f"{node} {port}": tuple(rest) for node, port, *rest in labelled}

    def nodes(self, pane=0):
        """Each node's label and how far down it is."""
        script = "return cy.nodes('[name]').map((n) => [n.data('name'), n.style('label'), n.position().y])"
        return {name: rest for name, *rest in self.graph(script, pane=pane)}

    def links(self, style):
        """One style of each link that is drawn, by its two nodes."""
        script = (
            "return cy.edges().map((e) =>"
            " [[e.source(), e.target()].map((n) => n.data('name')).sort().join('-'), e.style(arguments[1])])"
        )
        return dict(self.graph(script, style))

    def highlighted(self):
        return {link for link, opacity in self.links("underlay-opacity").items() if float(opacity)}

    def click_link(self, number):
        script = (
            "return cy.edges().filter((e) => e.data('link').id === arguments[1]).renderedMidpoint()"
        )
        point, picture = self.graph(script, number), self.find(".picture")[0]
        x, y = point["x"] - picture.size["width"] / 2, point["y"] - picture.size["height"] / 2
        ActionChains(self.driver).move_to_element_with_offset(picture, x, y).click().perform()
