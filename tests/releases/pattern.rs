//! Holds JSON against a recorded pattern.
//!
//! An object may gain keys. `"<string>"` and its like stand for any value of that type, and
//! `{"<some>": [...]}` for a list in which each of those patterns has a match. All else is literal.

use serde_json::{Value, json};

/// The first difference, after the path that leads to it. `tolerance` is relative above 1.
pub fn compare(pattern: &Value, found: &Value, tolerance: f64) -> Result<(), String> {
    let agrees = match (pattern, found) {
        (Value::Object(members), _) if members.contains_key("<some>") => {
            return some(members["<some>"].as_array().unwrap(), found, tolerance);
        }
        (Value::Object(members), Value::Object(others)) => {
            return members.iter().try_for_each(|(key, inner)| {
                let other = others.get(key).ok_or(format!(".{key} is missing"))?;
                compare(inner, other, tolerance).map_err(|fault| format!(".{key}{fault}"))
            });
        }
        (Value::Array(items), Value::Array(others)) if items.len() == others.len() => {
            return (0..items.len()).try_for_each(|index| {
                compare(&items[index], &others[index], tolerance)
                    .map_err(|fault| format!("[{index}]{fault}"))
            });
        }
        (Value::Number(number), Value::Number(other)) => {
            let [number, other] = [number, other].map(|value| value.as_f64().unwrap());
            (number - other).abs() <= tolerance * number.abs().max(1.0)
        }
        _ => match pattern.as_str() {
            Some("<any>") => true,
            Some("<boolean>") => found.is_boolean(),
            Some("<integer>") => found.is_i64() || found.is_u64(),
            Some("<number>") => found.is_number(),
            Some("<string>") => found.is_string(),
            _ => pattern == found,
        },
    };
    if agrees {
        Ok(())
    } else {
        Err(format!(" is {found}, and was {pattern}"))
    }
}

fn some(patterns: &[Value], found: &Value, tolerance: f64) -> Result<(), String> {
    let items = found.as_array().ok_or(" is no longer a list")?;
    patterns.iter().try_for_each(|pattern| {
        let results = items.iter().map(|item| compare(pattern, item, tolerance));
        let best = results.reduce(Result::or);
        best.ok_or(" is empty")?
            .map_err(|fault| format!("[]{fault}"))
    })
}

#[test]
fn a_value_may_gain_keys_and_change_in_no_other_way() {
    let pattern = json!({"n": "<integer>", "p": [0.5], "list": {"<some>": [{"a": "<any>"}]}});
    let sound = json!({"n": 3, "p": [0.5001], "list": [{}, {"a": null}], "new": 1});
    assert_eq!(compare(&pattern, &sound, 1e-3), Ok(()));
    for (key, value, fault) in [
        ("n", json!(3.5), ".n is 3.5"),
        ("p", json!([0.51]), ".p[0] is 0.51"),
        ("p", json!([0.5, 0.5]), ".p is [0.5,0.5]"),
        ("list", json!([]), ".list is empty"),
        ("list", json!({}), ".list is no longer a list"),
        ("list", json!([{"b": 1}]), ".list[].a is missing"),
    ] {
        let mut broken = sound.clone();
        broken[key] = value;
        let found = compare(&pattern, &broken, 1e-3).unwrap_err();
        assert!(found.starts_with(fault), "{found}");
    }
}
