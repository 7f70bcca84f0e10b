#include "cli/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

/// No argument can hold this.
constexpr char disguise = '\0';

const Parameter* option_named(const Syntax& command, const std::string& name) {
  const auto found = std::ranges::find_if(command.parameters, [&](const Parameter& parameter) {
    return std::ranges::count(parameter.names, name) > 0;
  });
  return found == command.parameters.end() ? nullptr : &*found;
}

/// Throws if `argument` is an option that needs a value and has none. Returns whether that value is
/// the `next` argument.
bool takes_next(const Syntax& command, const std::string& argument, const std::string* next) {
  const bool joined = argument.starts_with("--") && argument.ends_with('=');
  const std::string name = argument.substr(0, argument.size() - (joined ? 1 : 0));
  const Parameter* option = option_named(command, name);
  if (option == nullptr || option->value.empty()) return false;
  const std::string start = fmt::format("{}: its value ({}) is ", name, option->value);
  if (joined || (next != nullptr && next->empty())) {
    throw UsageError(start + "empty; give one, or leave the option out");
  }
  if (next == nullptr) throw UsageError(start + "missing; give one, or leave the option out");
  if (next->starts_with("--") || option_named(command, next->substr(0, 2)) != nullptr) {
    throw UsageError(start + fmt::format("missing before {0}; give one, or write {1}={0} if that "
                                         "is the value",
                                         *next, option->names.back()));
  }
  return true;
}

bool looks_like_option(const std::string& argument) {
  return argument.size() > 1 && argument[0] == '-' && !is_digit(argument[1]);
}

}  // namespace

std::vector<std::string> screened(const Syntax& program,
                                  const std::vector<std::string>& arguments) {
  if (arguments.empty()) return {};
  const auto command = std::ranges::find(program.commands, arguments.front(), &Syntax::name);
  if (command == program.commands.end()) return arguments;
  const bool takes_list = std::ranges::any_of(command->parameters, [](const Parameter& parameter) {
    return parameter.names.empty() && parameter.repeats;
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
      if (takes_next(*command, argument, k + 1 < arguments.size() ? &arguments[k + 1] : nullptr)) {
        result.push_back(arguments[++k]);
      }
    }
  }
  return result;
}

std::string undisguised(const std::string& operand) {
  return operand.substr(operand.starts_with(disguise) ? 1 : 0);
}

}  // namespace pmsm_synth::cli
