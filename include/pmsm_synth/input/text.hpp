#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pmsm_synth {

/// UTF-8 from UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or from Shift-JIS or
/// Windows-1252. Empty if the bytes break the encoding that they announce.
std::optional<std::string> decode_text(std::string_view bytes);

/// UTF-8 from the encoding that iconv calls `from`. Empty if the bytes break it.
std::optional<std::string> decode_as(std::string_view bytes, const char* from);

/// Whether `decode_text` takes `bytes` for Shift-JIS.
bool is_shift_jis(std::string_view bytes);

/// `bytes`, with each one that is no part of a UTF-8 character read as Windows-1252.
std::string as_utf8(std::string_view bytes);

/// Whether `bytes` look like none of the encodings of `decode_text`, so that it garbles them.
bool has_other_code_page(std::string_view bytes);

/// The length in bytes of the space, no-break space or zero-width mark at the start of `text`.
std::size_t leading_space(std::string_view text);

/// `text` without those at either end.
std::string trimmed(std::string_view text);

/// These three know ASCII only, whatever the locale.
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z'); }
constexpr bool is_alphanumeric(char c) { return is_letter(c) || is_digit(c); }

/// The number of characters in UTF-8 `text`.
std::size_t character_count(std::string_view text);

/// These two change the case of ASCII letters only, whatever the locale.
std::string lowered(std::string_view text);
std::string uppered(std::string_view text);

std::string replaced(std::string text, std::string_view from, std::string_view to);

/// The parts of `list` between single spaces.
std::vector<std::string_view> words_of(std::string_view list);

/// `text` on one line, with control characters spelled out (\n, \x1b), so that a terminal shows
/// them rather than obeys them.
std::string printable(std::string_view text);

/// The start of `text`, printable and in quotes, for a message.
std::string quoted_excerpt(std::string_view text);

/// How many bytes must be added, dropped, changed or swapped to make `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b);

}  // namespace pmsm_synth
