//! What other people's Verilog and C use of a built design.

/// The ports of a file's first module, each as its direction, its range if it has one, and its name.
fn ports(verilog: &str) -> Vec<String> {
    let code = verilog.lines().flat_map(|line| line.split("//").next());
    let code = code.collect::<Vec<_>>().join(" ");
    let header = code.split(");").next().unwrap();
    let words = |text: &str| {
        let words = text.split_whitespace();
        let words: Vec<_> = words
            .filter(|word| !["wire", "reg"].contains(word))
            .collect();
        let is_port = ["input", "output", "inout"].contains(words.first()?);
        is_port.then(|| words.join(" "))
    };
    header.split([',', '(']).filter_map(words).collect()
}

/// A module may gain outputs only: an old instance would leave a new input floating.
pub fn compare_ports(recorded: &[String], verilog: &str) -> Result<(), String> {
    let found = ports(verilog);
    if let Some(port) = recorded.iter().find(|port| !found.contains(port)) {
        return Err(format!("lost `{port}`"));
    }
    let is_new_input = |port: &&String| !port.starts_with("output") && !recorded.contains(port);
    match found.iter().find(is_new_input) {
        Some(port) => Err(format!("gained `{port}`")),
        None => Ok(()),
    }
}

pub fn compare_functions(recorded: &[String], header: &str) -> Result<(), String> {
    let declares = |name: &String| {
        let mut code = header.lines().filter(|line| !line.starts_with([' ', '/']));
        code.any(|line| line.contains(&format!("{name}(")))
    };
    match recorded.iter().find(|name| !declares(name)) {
        Some(name) => Err(format!("lost `{name}`")),
        None => Ok(()),
    }
}
