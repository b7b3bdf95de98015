//! Just enough of the DevTools protocol, over a pipe, to use a page as a reader would.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Page {
    browser: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    calls: u64,
    events: Vec<Value>,
    folder: TempDir,
}

impl Page {
    /// Opens `html` from a file, in the browser that `CHROMIUM` names or else in `chromium`.
    pub fn open(html: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let file = folder.path().join("report.html");
        fs::write(&file, html).unwrap();
        let is_root = fs::metadata(&file).unwrap().uid() == 0;
        // Chromium reads commands on descriptor 3 and answers on 4.
        let mut browser = Command::new("sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&1 >/dev/null 2>&1"#, "sh"])
            .arg(env::var_os("CHROMIUM").unwrap_or("chromium".into()))
            .args([
                "--headless",
                "--disable-gpu",
                "--remote-debugging-pipe",
                "--window-size=1280,900",
            ])
            .args([
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
            ])
            .args(["--disable-sync", "--disable-quic"])
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, messages) = channel();
        let answers = BufReader::new(browser.stdout.take().unwrap()).split(0).map_while(Result::ok);
        thread::spawn(move || {
            answers
                .into_iter()
                .try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()))
        });

        let mut page =
            Self { browser, messages, session: None, calls: 0, events: Vec::new(), folder };
        let target = page.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        page.session = Some(page.call("Target.attachToTarget", attach)["sessionId"].clone());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            page.call(&format!("{domain}.enable"), json!({}));
        }
        page.events.clear();
        page.call("Page.navigate", json!({"url": page.url()}));
        while page.events("Page.loadEventFired").next().is_none() {
            page.events.push(page.receive());
        }
        page
    }

    pub fn url(&self) -> String {
        format!("file://{}", self.folder.path().join("report.html").display())
    }

    fn receive(&self) -> Value {
        let message = self.messages.recv_timeout(Duration::from_secs(120));
        message.expect("Chromium does not answer: install it, or name it in CHROMIUM")
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut message = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            message["sessionId"] = session.clone();
        }
        // If the browser has gone, `receive` says so.
        let _ = self.browser.stdin.as_ref().unwrap().write_all(format!("{message}\0").as_bytes());
        loop {
            let answer = self.receive();
            if answer["id"] == self.calls {
                assert!(answer["error"].is_null(), "{method}: {answer}");
                return answer["result"].clone();
            }
            self.events.push(answer);
        }
    }

    /// The value of a JavaScript expression, once the page has painted.
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let frame = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))";
        let expression = format!("{frame}.then(() => {expression})");
        let params = json!({"expression": expression, "awaitPromise": true, "returnByValue": true});
        let answer = self.call("Runtime.evaluate", params);
        assert!(answer["exceptionDetails"].is_null(), "{answer}");
        answer["result"]["value"].clone()
    }

    /// Scrolls to an element, and returns the place of its middle.
    pub fn find(&mut self, selector: &str) -> [f64; 2] {
        let place = self.evaluate(&format!(
            "{{ const element = document.querySelector({selector:?});
                element.scrollIntoView({{block: 'center'}});
                const box = element.getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2]; }}"
        ));
        serde_json::from_value(place).unwrap()
    }

    /// Presses the mouse on an element, moves it `right` and `down` in steps, and lets go.
    pub fn drag(&mut self, selector: &str, [right, down]: [f64; 2]) {
        let [x, y] = self.find(selector);
        let moves = (1..=8).map(|step| ("mouseMoved", f64::from(step) / 8.0));
        for (kind, share) in
            [("mousePressed", 0.0)].into_iter().chain(moves).chain([("mouseReleased", 1.0)])
        {
            let (x, y) = (x + share * right, y + share * down);
            let event = json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1});
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    pub fn click(&mut self, selector: &str) {
        self.drag(selector, [0.0, 0.0]);
    }

    pub fn scroll(&mut self, selector: &str, pixels: f64) {
        let [x, y] = self.find(selector);
        let event = json!({"type": "mouseWheel", "x": x, "y": y, "deltaX": 0, "deltaY": pixels});
        self.call("Input.dispatchMouseEvent", event);
    }

    pub fn events<'a>(&'a self, method: &'a str) -> impl Iterator<Item = &'a Value> {
        self.events
            .iter()
            .filter(move |event| event["method"] == method)
            .map(|event| &event["params"])
    }

    /// All that reached the console: exceptions, messages, and the browser's own complaints.
    pub fn console(&self) -> Vec<&Value> {
        let kinds = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"];
        kinds.into_iter().flat_map(|kind| self.events(kind)).collect()
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        // Chromium ends when its pipe closes.
        drop(self.browser.stdin.take());
        let _ = self.browser.wait();
    }
}
