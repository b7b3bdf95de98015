//! Figures are read back with an XML parser, as a viewer would read them.

use coilshape_plot::{Axis, Colour, Error, Figure, Map, Marker, Note, Plot, Scene, Series, Text};
use nalgebra::Point3;
use roxmltree::{Document, Node};

fn elements<'a>(document: &'a Document, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    document.descendants().filter(move |node| node.has_tag_name(name))
}

fn content(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect()
}

fn texts(svg: &str) -> Vec<String> {
    elements(&Document::parse(svg).unwrap(), "text").map(content).collect()
}

fn number(node: Node, attribute: &str) -> f64 {
    node.attribute(attribute).unwrap().parse().unwrap()
}

fn tick_labels(axis: Axis) -> Vec<String> {
    texts(&Plot::new(axis, Axis::categories([""])).to_svg())
}

#[test]
fn ticks_are_round_numbers() {
    assert_eq!(
        tick_labels(Axis::linear("").range(-0.43, 0.52))[..4],
        ["−0.4", "−0.3", "−0.2", "−0.1"]
    );
    assert_eq!(tick_labels(Axis::linear("").range(0.0, 3e-7))[..3], ["0", "0.5×10−7", "1.0×10−7"]);
    assert_eq!(tick_labels(Axis::log("").range(1.0, 1e3)), ["1", "10", "100", "1000"]);
    assert_eq!(tick_labels(Axis::log("").range(0.9, 12.0)), ["1", "2", "5", "10"]);
    assert_eq!(tick_labels(Axis::log("").range(1e-7, 1e-4)), ["10−7", "10−6", "10−5", "10−4"]);
}

#[test]
fn any_range_gets_a_few_distinct_labels() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let low = 10_f64.powf(40.0 * random.f64() - 20.0);
        let high = low * (1.0 + 10_f64.powf(16.0 * random.f64() - 8.0));
        for axis in [Axis::linear(""), Axis::log("")] {
            let labels = tick_labels(axis.range(low, high));
            assert!((2..=14).contains(&labels.len()), "{low} to {high}: {labels:?}");
            assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{labels:?}");
        }
    }
}

#[test]
fn a_point_stands_over_its_tick() {
    for (axis, label) in [(Axis::linear(""), "100"), (Axis::log(""), "100")] {
        let points = Series::points([[100.0, 0.0], [1.0, 0.0], [370.0, 0.0]]);
        let svg = Plot::new(axis, Axis::linear("")).series(points).to_svg();
        let document = Document::parse(&svg).unwrap();
        let tick = elements(&document, "text").find(|&text| content(text) == label).unwrap();
        assert_eq!(number(elements(&document, "circle").next().unwrap(), "cx"), number(tick, "x"));
    }
}

#[test]
fn names_stay_text() {
    let name = "</svg><script>alert('$a_b$ & \"c\"')</script>";
    let plot = Plot::new(Axis::categories([name]), Axis::linear(name))
        .title(name)
        .series(Series::bars([1.0]).label(name).tips([format!("{name}\0")]))
        .note(Note::new([0.0, 0.5], name));
    let svg = Figure::new(2).panel(plot).panel(Scene::new().axes([name; 3])).to_svg();
    assert_eq!(texts(&svg).iter().filter(|text| *text == name).count(), 8);
    assert_eq!(elements(&Document::parse(&svg).unwrap(), "script").count(), 0);
}

#[test]
fn formulae_have_italics_and_subscripts() {
    let svg = Plot::diagram().title(Text::maths("$B_{z}$ in T")).to_svg();
    let document = Document::parse(&svg).unwrap();
    let spans: Vec<_> = elements(&document, "tspan").collect();
    assert_eq!(spans.iter().map(|&span| content(span)).collect::<Vec<_>>(), ["B", "z", " in T"]);
    assert_eq!(spans[0].attribute("font-style"), Some("italic"));
    assert!(number(spans[1], "dy") > 0.0 && number(spans[1], "dy") == -number(spans[2], "dy"));
}

#[test]
fn awkward_numbers_never_reach_the_file() {
    let pool = [0.0, 1.0, -1.0, 1e-320, 1e300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    let mut random = fastrand::Rng::with_seed(2);
    for count in (0..400).map(|case| case % 5) {
        let mut pick = || pool[random.usize(..pool.len())];
        let flat: Vec<_> = (0..count).map(|_| [pick(), pick()]).collect();
        let solid: Vec<_> = (0..count).map(|_| Point3::new(pick(), pick(), pick())).collect();
        let map = Map::new([pick(), 0.0], [1.0, pick()], 2, (0..4).map(|_| pick()).collect());
        let plot = Plot::new(Axis::linear("").range(pick(), pick()), Axis::log(""))
            .series(Series::line(flat.clone()).arrows(2).marker(Marker::Ring))
            .series(Series::bars([pick()]));
        let svg = Figure::new(2)
            .panel(plot.clone())
            .panel(plot.map(map.unwrap().range(pick(), pick())).equal_scales())
            .panel(Plot::diagram().series(Series::closed(flat)))
            .panel(Scene::new().series(Series::closed(solid).arrows(2).marker(Marker::Dot)))
            .to_svg();
        Document::parse(&svg).unwrap();
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}

#[test]
fn the_nearer_line_is_drawn_last() {
    let order = |elevation: f64| {
        let line =
            |z: f64, [x, y]: [f64; 2]| Series::line([Point3::new(-x, -y, z), Point3::new(x, y, z)]);
        let svg = Scene::new()
            .series(line(1.0, [1.0, 0.0]).colour(Colour::RED))
            .series(line(0.0, [0.0, 1.0]).colour(Colour::GREEN))
            .view(-90.0, elevation)
            .to_svg();
        let [red, green] = [Colour::RED, Colour::GREEN].map(|colour| svg.find(&colour.to_string()));
        red.unwrap() > green.unwrap()
    };
    assert!(order(90.0) && !order(-90.0));
}

#[test]
fn a_view_is_not_mirrored() {
    let dots = Series::points([Point3::origin(), Point3::new(1.0, 2.0, 0.1)]);
    let svg = Scene::new().view(-90.0, 90.0).series(dots).to_svg();
    let document = Document::parse(&svg).unwrap();
    let dots: Vec<_> = elements(&document, "circle").collect();
    let [right, down] = ["cx", "cy"].map(|name| number(dots[1], name) - number(dots[0], name));
    assert!(
        right > 0.0 && (down / right + 2.0).abs() < 0.01,
        "x runs right and y up, to one scale"
    );
}

#[test]
fn a_ragged_map_is_refused() {
    let error = Map::new([0.0; 2], [1.0; 2], 3, vec![0.0; 7]).unwrap_err();
    assert_eq!(error, Error::NotAGrid { values: 7, columns: 3 });
}
