//! The released commands, options, pipeline keys, columns and flags, a line each in `interface.txt`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::Lab;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn json(file: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(Path::new(ROOT).join("data-schema").join(file)).unwrap())
        .unwrap()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn options(lines: &mut BTreeSet<String>) {
    let lab = Lab::new();
    let help = lab.run("--help").stdout;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    for command in listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help") {
        for line in lab.run(&format!("{command} --help")).stdout.lines() {
            let names = line.split_whitespace().take_while(|word| word.starts_with('-'));
            lines.extend(names.map(|name| format!("option {command} {}", name.trim_end_matches(','))));
        }
    }
}

/// Each key below `path`, and each word that it may be set to.
fn keys(schema: &Value, path: &str, root: &Value, lines: &mut BTreeSet<String>) {
    if let Some(target) = schema["$ref"].as_str() {
        keys(root.pointer(&target[1..]).unwrap(), path, root, lines);
    }
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        let path = if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
        keys(inner, &path, root, lines);
        lines.insert(format!("key {path}"));
    }
    let words = items(&schema["enum"]).chain([&schema["const"]]).filter_map(Value::as_str);
    lines.extend(words.map(|word| format!("key {path} = {word}")));
    for inner in items(&schema["anyOf"]).chain(items(&schema["oneOf"])).chain(schema.get("items")) {
        keys(inner, path, root, lines);
    }
}

fn columns(lines: &mut BTreeSet<String>) {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let all = json("tables.json");
    for table in items(&all["tables"]) {
        for column in items(&table["columns"]) {
            let about = [&table["file"], &column["name"], &column["type"], &column["unit"]].map(text);
            lines.insert(format!("column {}", about.join(" ").trim_end()));
        }
    }
    let flags = fs::read_to_string(Path::new(ROOT).join("data-schema/flags.md")).unwrap();
    let names = flags.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    lines.extend(names.map(|name| format!("flag {name}")));
}

/// With `DICROTIC_RELEASE` set, what is new is added to the list. Nothing is ever taken from it.
#[test]
fn nothing_that_was_released_is_gone() {
    let (mut today, schema) = (BTreeSet::new(), json("pipeline.schema.json"));
    options(&mut today);
    keys(&schema, "", &schema, &mut today);
    columns(&mut today);

    let file = Path::new(ROOT).join("tests/released/interface.txt");
    let released = fs::read_to_string(&file).unwrap();
    let gone: Vec<&str> = released.lines().filter(|line| !today.contains(*line)).collect();
    assert_eq!(gone, [""; 0]);
    if std::env::var_os("DICROTIC_RELEASE").is_some() {
        fs::write(file, today.into_iter().map(|line| line + "\n").collect::<String>()).unwrap();
    }
}
