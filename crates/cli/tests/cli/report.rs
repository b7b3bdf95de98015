use crate::scratch::{RINGS, Scratch};

#[test]
fn optimise_writes_a_report() {
    let scratch = Scratch::with(&[("a&b.ron", RINGS)]);
    scratch.run("optimise a&b.ron -o out");
    let html = scratch.read("out/report.html");
    assert!(html.contains("<h1>a&amp;b.ron</h1>") && html.contains("id=\"history\""));
}

#[test]
fn evaluate_writes_one_on_request_but_never_over_wires() {
    let square = "x,y,z\n0.1,0.1,0\n-0.1,0.1,0\n-0.1,-0.1,0\n0.1,-0.1,0\n";
    let scratch = Scratch::with(&[("a.csv", square), ("b.csv", square), ("c.html", square)]);
    let ran = scratch.run("evaluate a.csv --json --report a.html").exits(0);
    assert!(ran.stdout.starts_with('{') && scratch.read("a.html").contains("id=\"maps\""));

    for (arguments, file) in
        [("--report a.csv b.csv", "a.csv"), ("c.html --report c.html", "c.html")]
    {
        scratch.run(&format!("evaluate {arguments}")).exits(2).says("never replaces");
        assert_eq!(scratch.read(file), square);
    }
}
