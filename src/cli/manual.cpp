#include "cli/manual.hpp"

#include <fmt/format.h>

#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth::cli {
namespace {

/// Text that roff leaves as it is, even at the start of a line.
std::string roff(std::string_view text) {
  return "\\&" + replaced(replaced(std::string(text), "\\", "\\e"), "-", "\\-");
}

std::string bold(std::string_view text) { return "\\fB" + roff(text) + "\\fR"; }
std::string italic(std::string_view text) { return "\\fI" + roff(text) + "\\fR"; }

std::string synopsis_of(const Syntax& program, const Syntax& command) {
  std::string text = bold(program.name + " " + command.name) + " [" + italic("OPTIONS") + "]";
  for (const Parameter& operand : command.parameters) {
    if (!operand.names.empty()) continue;
    const std::string name = italic(operand.value) + (operand.repeats ? "..." : "");
    text += operand.required ? " " + name : " [" + name + "]";
  }
  return text + "\n.br\n";
}

std::string entries_of(const Syntax& command) {
  std::string text;
  for (const Parameter& parameter : command.parameters) {
    std::string term = bold(fmt::to_string(fmt::join(parameter.names, ", ")));
    if (!parameter.value.empty()) {
      term += (parameter.names.empty() ? "" : " ") + italic(parameter.value);
    }
    text += fmt::format(".TP\n{}\n{}.{}\n", term, roff(parameter.description),
                        parameter.repeats && !parameter.names.empty() ? " May be repeated." : "");
  }
  return text;
}

}  // namespace

std::string manual_page(const Syntax& program, std::string_view exit_codes) {
  std::string page = fmt::format(
      ".TH {0} 1 \"\" \"{1} {2}\" \"User Commands\"\n.nh\n.ad l\n"
      ".SH NAME\n{1} \\- {3}\n.SH SYNOPSIS\n",
      uppered(program.name), program.name, version(), roff(program.description));
  for (const Syntax& command : program.commands) page += synopsis_of(program, command);
  page += ".SH OPTIONS\n" + entries_of(program) + ".SH COMMANDS\n";
  for (const Syntax& command : program.commands) {
    page += fmt::format(".SS {}\n{}.\n{}", command.name, roff(command.description),
                        entries_of(command));
  }
  return page + fmt::format(
                    ".SH EXIT STATUS\n{0}\n.SH FILES\nBelow the prefix of the installation:\n"
                    ".TP\n{1}\nThe full manual, with the keys of a motor file.\n"
                    ".TP\n{2}\nMotor files to start from.\n"
                    ".TP\n{3}\nMade-up configurations of drives, to try an audit on.\n",
                    roff(exit_codes), italic("share/doc/" + program.name),
                    italic("share/" + program.name + "/motors"),
                    italic("share/" + program.name + "/drives"));
}

}  // namespace pmsm_synth::cli
