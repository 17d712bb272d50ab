//! XMI of state machines from a few words. A vertex's id is its name.

/// A state whose entry is the foreign action `inX` and whose exit is `outX`.
pub fn state(name: &str, inside: &str) -> String {
    format!(
        r#"<subvertex xmi:type="uml:State" xmi:id="{name}" name="{name}"><entry name="in{name}"/><exit name="out{name}"/>{inside}</subvertex>"#
    )
}

pub fn states(names: &str) -> String {
    names.split(' ').map(|name| state(name, "")).collect()
}

pub fn pseudo(kind: &str, name: &str) -> String {
    match kind {
        "final" => {
            format!(r#"<subvertex xmi:type="uml:FinalState" xmi:id="{name}" name="{name}"/>"#)
        }
        "entryPoint" | "exitPoint" => {
            format!(r#"<connectionPoint xmi:id="{name}" name="{name}" kind="{kind}"/>"#)
        }
        _ => format!(
            r#"<subvertex xmi:type="uml:Pseudostate" xmi:id="{name}" name="{name}" kind="{kind}"/>"#
        ),
    }
}

/// A region that starts in `first`.
pub fn region(first: &str, inside: &[String]) -> String {
    let start = format!("start{first}");
    format!(
        "<region>{}{}{}</region>",
        pseudo("initial", &start),
        inside.concat(),
        ways(&format!("{start} {first}"))
    )
}

/// A transition for each line `source target`, with any of ` on signal`, ` after time`, ` at time`,
/// ` kind kind`, ` if guard` and ` do effect` in that order. Code that starts with `$` is `devs`.
pub fn ways(lines: &str) -> String {
    lines.lines().map(|line| way(line.trim())).collect()
}

fn way(mut line: &str) -> String {
    let mut take = |word: &str| {
        let (rest, text) = line.split_once(&format!(" {word} "))?;
        line = rest;
        Some(text)
    };
    let [effect, guard, kind, at, after, on] =
        ["do", "if", "kind", "at", "after", "on"].map(&mut take);
    let code = |text: &str| match text.strip_prefix('$') {
        Some(code) => format!("<language>devs</language><body><![CDATA[{code}]]></body>"),
        None => format!("<language>C</language><body><![CDATA[{text}]]></body>"),
    };
    let timer = |time: &str, is_relative: bool| {
        format!(
            r#"<trigger><event xmi:type="uml:TimeEvent" isRelative="{is_relative}"><when><expr>{}</expr></when></event></trigger>"#,
            code(time)
        )
    };
    let inside = [
        on.map(|name| format!(r#"<trigger name="{name}"/>"#)),
        after.map(|time| timer(time, true)),
        at.map(|time| timer(time, false)),
        guard.map(|guard| format!("<guard><specification>{}</specification></guard>", code(guard))),
        effect.map(|effect| format!("<effect>{}</effect>", code(effect))),
    ];
    let (source, target) = line.split_once(' ').unwrap();
    let (kind, inside) =
        (kind.unwrap_or("external"), inside.into_iter().flatten().collect::<String>());
    format!(
        r#"<transition source="{source}" target="{target}" kind="{kind}">{inside}</transition>"#
    )
}

pub fn machine(name: &str, inside: &str) -> String {
    format!(
        r#"<packagedElement xmi:type="uml:StateMachine" xmi:id="{name}" name="{name}">{inside}</packagedElement>"#
    )
}

/// A class with the integer `n` and one region.
pub fn class(first: &str, inside: &[String]) -> String {
    file(&format!(
        r#"<packagedElement xmi:type="uml:Class" name="Test">
             <ownedAttribute name="n"><type href="library.uml#Integer"/></ownedAttribute>
             <ownedBehavior xmi:type="uml:StateMachine">{}</ownedBehavior>
           </packagedElement>"#,
        region(first, inside)
    ))
}

pub fn file(inside: &str) -> String {
    format!(
        "<uml:Model xmlns:xmi=\"http://www.omg.org/spec/XMI/20131001\" xmlns:uml=\"http://www.omg.org/spec/UML/20131001\">\n{inside}\n</uml:Model>"
    )
}
