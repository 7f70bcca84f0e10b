#include <fmt/core.h>

#include "cli/arguments.hpp"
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

std::string synopsis_of(const std::string& program, const CLI::App& command) {
  std::string text = bold(program + " " + command.get_name()) + " [" + italic("OPTIONS") + "]";
  for (const CLI::Option* operand : command.get_options(&CLI::Option::get_positional)) {
    const bool repeats = operand->get_expected_max() > 1;
    const std::string name = italic(operand->get_name()) + (repeats ? "..." : "");
    text += operand->get_required() ? " " + name : " [" + name + "]";
  }
  return text + "\n.br\n";
}

std::string entries_of(const CLI::App& command) {
  std::string text;
  for (const CLI::Option* option : command.get_options()) {
    const bool operand = option->get_positional();
    const int values = operand ? 0 : option->get_expected_max();
    std::string term = bold(operand ? "" : replaced(option->get_name(false, true), ",", ", "));
    if (operand) term += italic(option->get_name());
    if (values > 0) term += " " + italic(option->get_type_name());
    text += fmt::format(".TP\n{}\n{}.{}\n", term, roff(option->get_description()),
                        values > 1 ? " May be repeated." : "");
  }
  return text;
}

}  // namespace

std::string manual_page(const CLI::App& program) {
  const std::string& name = program.get_name();
  const std::vector<const CLI::App*> commands = program.get_subcommands({});
  std::string page = fmt::format(
      ".TH {0} 1 \"\" \"{1} {2}\" \"User Commands\"\n.nh\n.ad l\n"
      ".SH NAME\n{1} \\- {3}\n.SH SYNOPSIS\n",
      uppered(name), name, version(), roff(program.get_description()));
  for (const CLI::App* command : commands) page += synopsis_of(name, *command);
  page += ".SH OPTIONS\n" + entries_of(program) + ".SH COMMANDS\n";
  for (const CLI::App* command : commands) {
    page += fmt::format(".SS {}\n{}.\n{}", command->get_name(), roff(command->get_description()),
                        entries_of(*command));
  }
  return page + fmt::format(
                    ".SH EXIT STATUS\n{0}\n.SH FILES\nBelow the prefix of the installation:\n"
                    ".TP\n{1}\nThe full manual, with the keys of a motor file.\n"
                    ".TP\n{2}\nMotor files to start from.\n"
                    ".TP\n{3}\nMade-up configurations of drives, to try an audit on.\n"
                    ".TP\n{4}\nSimulated logs, to try identify on.\n",
                    roff(program.get_footer()), italic("share/doc/" + name),
                    italic("share/" + name + "/motors"), italic("share/" + name + "/drives"),
                    italic("share/" + name + "/logs"));
}

}  // namespace pmsm_synth::cli
