//! `throck completions` and `throck man`, both made from the arguments' own descriptions.

use std::io::{self, Write};
use std::process::ExitCode;

use clap_complete::Shell;
use clap_mangen::Man;

use crate::failure::Outcome;

/// The sections that the arguments do not give, in roff.
const MORE_SECTIONS: &str = include_str!("manual.roff");

pub fn completions(shell: Shell, mut command: clap::Command) -> Outcome {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "throck", &mut script);
    io::stdout().write_all(&script)?;
    Ok(ExitCode::SUCCESS)
}

/// One page, with a section for each subcommand.
pub fn man(command: clap::Command) -> Outcome {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (page, out) = (Man::new(command.clone()), &mut io::stdout().lock());
    page.render_title(out)?;
    page.render_name_section(out)?;
    writeln!(out, ".SH SYNOPSIS\n.B throck\n[OPTIONS] [STORY]\n.br\n.B throck\nCOMMAND [ARGUMENTS]")?;
    page.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        let (part, mut text) = (Man::new(subcommand.clone()), Vec::new());
        part.render_synopsis_section(&mut text)?;
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        writeln!(out, ".SH THROCK {}", subcommand.get_name().to_uppercase())?;
        for line in String::from_utf8_lossy(&text).lines() {
            writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
    }
    out.write_all(MORE_SECTIONS.as_bytes())?;
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let examples = examples.trim_start_matches("Examples:\n").replace('\\', "\\e").replace('-', "\\-");
    writeln!(out, ".SH EXAMPLES\n.nf\n{}", examples.replacen("\n\n", "\n.fi\n.PP\n", 1))?;
    Ok(ExitCode::SUCCESS)
}
