#pragma once

#include <string>
#include <vector>

#include "input/drives/drive_input.hpp"
#include "input/keys/statements.hpp"
#include "model/existing_drive.hpp"

namespace pmsm_synth {

enum class Purpose { design, existing_loop, conversion };

/// What a file of either kind says, between the settings and the shared files.
struct AnyStatements {
  Statements statements;
  /// Of a drive's file: the readings that nothing overrides, and those of keys that nothing
  /// supplies.
  std::vector<const Reading*> readings;

  Purpose purpose = Purpose::design;
  bool keeps_law = true;  ///< false if the loop moves to another firmware

  /// Whether `key` has any bearing on the purpose.
  [[nodiscard]] bool matters(std::string_view key) const;

  /// Assembles the statements, with the assumptions and warnings of the readings. It lists only
  /// what `matters`.
  MotorFile finish(const AnyFile& any);
};

/// The result refers to `file`.
AnyStatements statements_for(const MotorReader& reader, const AnyFile& file, Purpose purpose);

/// The statements of one value, as if `origin` had it.
Statements stating(const std::string& key, const std::string& value, const std::string& origin);

/// "add --set "KEY=EXAMPLE" with your own value", with the field's example if none is given.
std::string how_to_set(std::string_view key, std::string_view example = {});

/// Adds a fault if `key` is missing, unless a misspelling of it is reported already. `advice` leads
/// up to `how_to_set`.
void require_key(Statements& statements, std::string_view key, const std::string& origin,
                 std::string_view advice);

/// Adds the faults of the `gains` block, which only an audit or an export stops at.
void add_gains_faults(Statements& statements, const std::string& origin, bool required);

/// Adds a fault for each key that is missing to turn gains per unit into V/A.
void require_full_scale(Statements& statements, const Firmware& firmware,
                        const std::string& origin);
/// The V/A that a gain of 1 stands for; 1 unless the gains are per unit.
double full_scale_of(const Statements& statements, const Firmware& firmware);

/// Whether the drive is to be taken just as it was read.
bool doubts_nothing(const Statements& statements);

/// The firmware that the block names, in the release that takes the gains as they are stated.
const Firmware& stated_firmware(const Statements& statements);

/// Fills in the firmware, the gains and the doubts of `drive`, whose `spec` is complete, from a
/// block without faults. Returns what it assumed of the law.
Sentences read_gains_block(const Statements& statements, ExistingDrive& drive);

}  // namespace pmsm_synth
