#include "pmsm_synth/input/motor_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/keys/steps.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

std::string joined(const std::vector<std::string>& faults) {
  constexpr std::size_t most = 100;
  const std::span shown(faults.data(), std::min(faults.size(), most));
  std::string text = fmt::to_string(fmt::join(shown, "\n"));
  if (faults.size() > most) text += fmt::format("\nand {} more faults", faults.size() - most);
  return text;
}

struct Decoded {
  std::vector<Entry> entries;
  std::string_view guess;  ///< the code page, if it is one that may be wrong
};

Decoded decode_entries(const Source& file) {
  try {
    Decoded decoded{.entries = read_entries(file)};
    if (is_shift_jis(file.bytes)) decoded.guess = "Shift-JIS";
    if (has_other_code_page(file.bytes)) decoded.guess = "Windows-1252";
    return decoded;
  } catch (const InputError&) {
    if (file.bytes.size() > max_file_bytes || as_utf8(file.bytes) == file.bytes) throw;
    // In East Asian code pages, the second byte of a character can be that of a backslash.
    for (const auto& [encoding, name] : {std::pair{"CP932", "Shift-JIS"}, {"GBK", "GBK"}}) {
      const std::optional<std::string> text = decode_as(file.bytes, encoding);
      if (text && std::ranges::count(*text, '\\') < std::ranges::count(file.bytes, '\\'))
        return {read_entries({file.origin, *text}), name};
    }
    throw;
  }
}

Statements statements_of(const Source& file) {
  const Decoded decoded = decode_entries(file);
  Statements statements = read_statements(decoded.entries, file.origin);
  if (!decoded.guess.empty()) {
    statements.warnings.push_back(
        fmt::format("The file is not valid UTF-8 and was read as {}, which may garble its texts. "
                    "Save it as UTF-8.",
                    decoded.guess));
  }
  // In a file, null means the same as leaving the key out.
  std::erase_if(statements.by_key, [](const auto& entry) {
    return entry.second.state == Statement::State::withdrawn;
  });
  return statements;
}

}  // namespace

InputError::InputError(const std::vector<std::string>& faults)
    : std::runtime_error(joined(faults)) {}

Statements MotorReader::Layers::around(const Source& file) const {
  Statements statements = settings;
  statements.fill_from(statements_of(file));
  add_shared(statements);
  return statements;
}

void MotorReader::Layers::add_shared(Statements& statements) const {
  statements.fill_from(shared);
  const Statement* source = shared.find("source");
  if (source == nullptr || !source->text.starts_with(measured_mark)) return;
  Statements unopposed = settings;
  unopposed.fill_from(shared);
  std::vector<std::string_view> unused;
  for (const auto& [key, measured] : unopposed.by_key) {
    const Statement* used = statements.find(key);
    if (measured.origin == source->origin && measured.field->kind != Field::Kind::text &&
        (used == nullptr || (used->origin != measured.origin && used->number != measured.number))) {
      unused.push_back(key);
    }
  }
  if (unused.empty()) return;
  add_to(statements.warnings,
         "Measured values are not used, since the file states its own: {}. Remove those from the "
         "file, or give the measured ones with --set.",
         fmt::join(unused, ", "));
}

MotorReader::MotorReader() : MotorReader({}, {}) {}

MotorReader::MotorReader(const std::vector<Source>& shared,
                         const std::vector<std::string>& settings) {
  Layers layers{.settings = read_settings(settings)};
  std::vector<std::string> faults = layers.settings.all_faults();
  for (const Source& file : shared) {
    const Statements statements = statements_of(file);
    layers.shared.fill_from(statements);
    // A bad value does no harm where a setting replaces it.
    Statements in_effect{.by_key = layers.settings.by_key};
    in_effect.fill_from(statements);
    std::erase_if(in_effect.by_key,
                  [&](const auto& entry) { return layers.settings.by_key.contains(entry.first); });
    std::ranges::copy(in_effect.all_faults(), std::back_inserter(faults));
  }
  if (!faults.empty()) throw InputError(faults);
  layers_ = std::make_shared<const Layers>(std::move(layers));
}

MotorFile MotorReader::read(const Source& file, std::string_view default_name) const {
  Statements statements = layers_->around(file);
  if (statements.has_section("gains") || !statements.gains_faults.empty()) {
    statements.warnings.emplace_back(
        "The gains in the input play no part in a design, which makes its own. To judge them, run "
        "\"pmsm-synth audit\".");
  }
  if (statements.is_unconfirmed("envelope.speed_max")) {
    statements.warnings.emplace_back(
        "The top speed is a drive's speed limit, which the motor may never reach. Give the real "
        "one as envelope.speed_max, and take that key out of gains.unconfirmed.");
  }
  return finish_reading(statements, file.origin, default_name);
}

MotorFile finish_reading(Statements& statements, const std::string& origin,
                         std::string_view default_name, const Scope& scope) {
  convert_relative_values(statements, scope);
  MotorFile result = assemble(statements, origin, default_name, scope);
  // The order of the keys in a file must not show in its reports.
  std::ranges::sort(statements.warnings);
  result.warnings = implausible_values(statements, result.spec, scope);
  std::ranges::unique_copy(statements.warnings, std::back_inserter(result.warnings));
  result.ignored_keys.assign(statements.ignored_keys.begin(), statements.ignored_keys.end());
  return result;
}

}  // namespace pmsm_synth
