//! These need Chromium: `cargo test -p coilshape-report -- --include-ignored`.

use coilshape::Design;

use crate::chromium::Page;
use crate::{MARKUP, long_winding, report_of, run};

fn picture(page: &mut Page) -> String {
    page.evaluate("document.getElementById('view').toDataURL()").as_str().unwrap().to_owned()
}

/// The number of the view's pixels that are strongly blue, as the wires are.
fn wire_pixels(page: &mut Page) -> u64 {
    // Reading a copy spares the page a warning about slow reads.
    let count = page.evaluate(
        "{ const view = document.getElementById('view');
           const copy = new OffscreenCanvas(view.width, view.height).getContext('2d');
           copy.drawImage(view, 0, 0);
           const { data } = copy.getImageData(0, 0, view.width, view.height);
           return data.filter((red, at) => at % 4 == 0 && data[at + 3] > 99
               && data[at + 2] > red + 50 && data[at + 2] > data[at + 1] + 15).length; }",
    );
    count.as_u64().unwrap()
}

fn assert_quiet_and_offline(page: &Page) {
    assert!(page.console().is_empty(), "{:#?}", page.console());
    let requests = page.events("Network.requestWillBeSent").map(|event| &event["request"]["url"]);
    let outside: Vec<_> =
        requests.filter(|url| !url.as_str().unwrap().starts_with("data:")).collect();
    assert_eq!(outside, [&page.url()]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_view_turns_zooms_and_switches() {
    let mut page = Page::open(&coilshape_report::of_outcome(MARKUP, &run("length: 2")).unwrap());
    let (home, wires) = (picture(&mut page), wire_pixels(&mut page));
    assert!(wires > 500, "the wires cover {wires} pixels");
    assert_eq!(picture(&mut page), home, "it stands still when left alone");

    page.drag("#view", [120.0, 40.0]);
    assert_ne!(picture(&mut page), home, "dragging turns it");
    page.click("#reset");
    assert_eq!(picture(&mut page), home);

    page.scroll("#view", 400.0);
    let smaller = wire_pixels(&mut page);
    assert!(smaller > wires / 4 && smaller < wires * 2 / 3, "zooming out: {wires} to {smaller}");
    page.click("#reset");

    for layer in ["before", "current", "formers", "region"] {
        page.click(&format!("#show-{layer}"));
        assert_ne!(picture(&mut page), home, "{layer} is drawn");
        page.click(&format!("#show-{layer}"));
    }
    page.click("#show-wires-0");
    assert_eq!(wire_pixels(&mut page), 0);

    assert_eq!(page.evaluate("document.querySelector('h1').textContent"), MARKUP);
    assert_eq!(page.evaluate("document.title"), MARKUP);
    assert_quiet_and_offline(&page);

    page.evaluate("console.error('heard')");
    assert_eq!(page.console().len(), 1, "the test does hear the console");
}

#[test]
#[ignore = "needs Chromium"]
fn a_long_bare_winding_turns_too() {
    let mut page = Page::open(&report_of(&long_winding(20_000), &Design::default()));
    let home = picture(&mut page);
    page.drag("#view", [-200.0, -60.0]);
    assert_ne!(picture(&mut page), home);
    assert!(wire_pixels(&mut page) > 10_000);
    assert_quiet_and_offline(&page);
}
