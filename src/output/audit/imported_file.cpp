#include "output/audit/imported_file.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "output/render/json_writer.hpp"

namespace pmsm_synth {
namespace {

/// With its dot; empty for a key of the top level.
std::string section_of_key(const std::string& key) { return key.substr(0, key.find('.') + 1); }

void put_value(JsonWriter& out, std::string_view name, const ImportedKey& key) {
  if (key.values.size() > 1) return out.texts(name, key.values, "");
  const std::string& text = key.values.front();
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (key.is_text || error != std::errc{} || end != text.data() + text.size()) {
    out.text(name, text, "");
  } else if (number == std::floor(number) && std::abs(number) < 1e15) {
    out.integer(name, static_cast<long long>(number), "");
  } else {
    out.number(name, number, "");
  }
}

void put_section(JsonWriter& out, const Imported& imported, const std::string& section) {
  for (const ImportedKey& key : imported.keys) {
    if (key.values.empty() || section_of_key(key.key) != section) continue;
    put_value(out, key.key.substr(section.size()), key);
  }
}

}  // namespace

std::string imported_file(const Imported& imported) {
  std::vector<std::string> sections;
  for (const ImportedKey& key : imported.keys) {
    const std::string section = section_of_key(key.key);
    if (!key.values.empty() && std::ranges::count(sections, section) == 0)
      sections.push_back(section);
  }
  return JsonWriter::document([&](JsonWriter& out) {
    for (const std::string& section : sections) {
      const auto fill = [&](JsonWriter& o) { put_section(o, imported, section); };
      section.empty() ? fill(out) : out.object(section.substr(0, section.size() - 1), "", fill);
    }
    out.object("provenance", "", [&](JsonWriter& o) {
      for (const ImportedKey& key : imported.keys) {
        if (!key.from.empty()) o.text(key.key, key.from, "");
      }
    });
  });
}

}  // namespace pmsm_synth
