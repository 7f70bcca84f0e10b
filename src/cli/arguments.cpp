#include "cli/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

/// No argument can hold this.
constexpr char disguise = '\0';

/// Throws if `argument` is an option that needs a value and has none. Returns whether that value is
/// the `next` argument.
bool takes_next(const CLI::App& command, const std::string& argument, const std::string* next) {
  const bool joined = argument.starts_with("--") && argument.ends_with('=');
  const std::string name = argument.substr(0, argument.size() - (joined ? 1 : 0));
  const CLI::Option* option = command.get_option_no_throw(name);
  if (option == nullptr || option->get_expected_max() == 0) return false;
  const std::string start = fmt::format("{}: its value ({}) is ", name, option->get_type_name());
  const std::string cure = "; give one, or leave the option out";
  if (joined || (next != nullptr && next->empty()))
    throw CLI::ArgumentMismatch(start + "empty" + cure);
  if (next == nullptr) throw CLI::ArgumentMismatch(start + "missing" + cure);
  if (next->starts_with("--") || command.get_option_no_throw(next->substr(0, 2)) != nullptr) {
    throw CLI::ArgumentMismatch(
        start + fmt::format("missing before {0}; give one, or write {1}={0} if that "
                            "is the value",
                            *next, option->get_name()));
  }
  return true;
}

bool looks_like_option(const std::string& argument) {
  return argument.size() > 1 && argument[0] == '-' && !is_digit(argument[1]);
}

[[noreturn]] void refuse_command(const std::vector<const CLI::App*>& commands,
                                 const std::string& typed) {
  const auto distance = [&](const CLI::App* command) {
    return edit_distance(lowered(typed), command->get_name());
  };
  const CLI::App* nearest = std::ranges::min(commands, {}, distance);
  throw CLI::ArgumentMismatch(
      fmt::format("{} is not a command; {}", quoted_excerpt(as_utf8(typed)),
                  distance(nearest) <= 2 ? fmt::format("did you mean \"{}\"?", nearest->get_name())
                                         : "start with one, as in \"pmsm-synth synthesize FILE\""));
}

}  // namespace

std::vector<std::string> screened(const CLI::App& program,
                                  const std::vector<std::string>& arguments) {
  if (arguments.empty()) return {};
  const std::vector<const CLI::App*> commands = program.get_subcommands({});
  const auto command = std::ranges::find(commands, arguments.front(), &CLI::App::get_name);
  if (command == commands.end()) {
    // With --help or --version, the rest does not matter.
    const auto is_own_option = [&](const std::string& argument) {
      return program.get_option_no_throw(argument) != nullptr;
    };
    if (looks_like_option(arguments.front()) || std::ranges::any_of(arguments, is_own_option))
      return arguments;
    refuse_command(commands, arguments.front());
  }
  const bool takes_list = std::ranges::any_of((*command)->get_options(), [](const auto* option) {
    return option->get_positional() && option->get_expected_max() > 1;
  });

  std::vector<std::string> result{arguments.front()};
  bool options_ended = false;
  for (std::size_t k = 1; k < arguments.size(); ++k) {
    const std::string& argument = arguments[k];
    if (options_ended || !looks_like_option(argument)) {
      result.push_back(takes_list ? disguise + argument : argument);
    } else if (argument == "--") {
      options_ended = true;
      if (!takes_list) result.push_back(argument);
    } else {
      result.push_back(argument);
      if (takes_next(**command, argument, k + 1 < arguments.size() ? &arguments[k + 1] : nullptr))
        result.push_back(arguments[++k]);
    }
  }
  return result;
}

std::string undisguised(const std::string& operand) {
  return operand.substr(operand.starts_with(disguise) ? 1 : 0);
}

}  // namespace pmsm_synth::cli
