#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pmsm_synth {

/// Whether `text` has the directives of a C header, and is no JSON with comments that look like
/// them.
bool is_c_header(std::string_view text);

/// The macros of some C headers. No file is included and no program is run. Nesting and the work of
/// expanding are limited.
class CMacros {
 public:
  /// Adds the definitions that the conditions let through. A macro that is not defined in the texts
  /// so far counts as undefined, and one from an earlier text is not replaced. Throws InputError.
  void read(std::string_view text, const std::string& origin);

  [[nodiscard]] bool has(std::string_view name) const { return macros_.contains(name); }
  [[nodiscard]] std::vector<std::string> names() const;
  /// Its text, with other macros expanded; empty if it is not defined. These two throw InputError
  /// with the macro's place.
  [[nodiscard]] std::string text(std::string_view name) const;
  [[nodiscard]] std::optional<double> number(std::string_view name) const;

  /// The file and the line of a macro that is defined.
  [[nodiscard]] const std::string& place(std::string_view name) const;
  /// One for each macro asked for so far that has another value under a condition which the texts
  /// do not decide.
  [[nodiscard]] const std::vector<std::string>& doubts() const { return doubts_; }

 private:
  struct Macro {
    std::vector<std::string> tokens;
    std::string place;
    int text = 0;  ///< the number of the text that it is from
  };
  /// A definition that was passed over, and the name that the condition hung on.
  struct Rival {
    std::vector<std::string> tokens;
    std::string unknown;
  };
  struct Condition {
    bool active = false;
    bool taken = false;   ///< whether a branch was active already, or none may be
    std::string unknown;  ///< a name in it that the texts do not define
  };

  void define(std::string_view rest, const std::string& place);
  void branch(std::string_view directive, std::string_view rest);
  bool holds(std::string_view directive, std::string_view rest, std::string& unknown) const;
  void expand(const std::string& token, int depth, std::vector<std::string>& out) const;
  [[nodiscard]] std::vector<std::string> expanded(std::string_view name) const;
  void note_rivals(std::string_view name, int depth) const;
  [[noreturn]] void refuse(std::string_view name, std::string_view cause) const;

  std::map<std::string, Macro, std::less<>> macros_;
  std::multimap<std::string, Rival, std::less<>> rivals_;
  std::vector<Condition> conditions_;
  int texts_ = 0;
  mutable std::vector<std::string> doubts_;
  mutable std::size_t work_ = 0;
};

}  // namespace pmsm_synth
