//! Completion scripts for bash, zsh and fish.

use crate::args::flag::{Flag, Value};
use crate::args::xz_flags::flags;

impl Flag {
    fn spellings(&self) -> impl Iterator<Item = String> {
        let short = self.short.map(|letter| format!("-{letter}"));
        short.into_iter().chain(self.long.map(|name| format!("--{name}")))
    }
}

impl Value {
    fn is_file(&self) -> bool {
        self.name == "FILE"
    }

    fn words(&self) -> String {
        self.choices.map(|choices| choices().join(" ")).unwrap_or_default()
    }
}

pub(super) fn bash() -> String {
    let options: Vec<_> = flags().flat_map(Flag::spellings).collect();
    let mut cases = String::new();
    for flag in flags() {
        if let Some(value) = flag.value.filter(|value| !value.is_optional) {
            let pattern = flag.spellings().collect::<Vec<_>>().join("|");
            cases += &format!("        {pattern}) words='{}' ;;\n", value.words());
        }
    }
    format!(
        r#"_lzk() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD-1]}} words
    # Bash makes a word of the "=" in --option=value.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${{COMP_WORDS[COMP_CWORD-2]}}
    fi
    case $previous in
{cases}        *)
            [[ $current == -* ]] || return 0
            words='{options}' ;;
    esac
    compopt +o default 2>/dev/null
    COMPREPLY=($(compgen -W "$words" -- "$current"))
}}
complete -o default -F _lzk lzk
"#,
        options = options.join(" "),
    )
}

pub(super) fn zsh() -> String {
    let mut script = "#compdef lzk\n\n_arguments -s -S \\\n".to_owned();
    for flag in flags() {
        for spelling in flag.spellings() {
            let (joint, argument) = flag.value.map_or(("", String::new()), |value| {
                let action = match value.choices {
                    Some(_) => format!("({})", value.words()),
                    None if value.is_file() => "_files".to_owned(),
                    None => " ".to_owned(),
                };
                let name = value.name.replace(':', "\\:");
                match (value.is_optional, spelling.starts_with("--")) {
                    (true, _) => ("=-", format!("::{name}:{action}")),
                    (false, true) => ("=", format!(":{name}:{action}")),
                    (false, false) => ("+", format!(":{name}:{action}")),
                }
            });
            script += &format!("    '*{spelling}{joint}[{}]{argument}' \\\n", quoted(flag.summary));
        }
    }
    script + "    '*:file:_files'\n"
}

pub(super) fn fish() -> String {
    let line = |flag: &Flag| {
        let short = flag.short.map(|letter| format!(" -s {letter}")).unwrap_or_default();
        let long = flag.long.map(|name| format!(" -l {name}")).unwrap_or_default();
        let value = match flag.value.filter(|value| !value.is_optional) {
            Some(value) if value.choices.is_some() => format!(" -x -a '{}'", value.words()),
            Some(_) => " -x".to_owned(),
            None => String::new(),
        };
        format!("complete -c lzk{short}{long}{value} -d '{}'\n", quoted(flag.summary))
    };
    flags().map(line).collect()
}

/// `text` for use between single quotes.
fn quoted(text: &str) -> String {
    text.replace('\'', r"'\''")
}
