#include "output/checkpoint/section_file.h"

#include "base/collective.h"
#include "base/strings.h"
#include "partition/exchange.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <zlib.h>

#include <array>
#include <bit>
#include <cstring>
#include <system_error>

namespace ashlar {
namespace {

static_assert(std::endian::native == std::endian::little && std::numeric_limits<double>::is_iec559,
              "records go to the file as they are in memory");

constexpr std::array<char, 8> file_signature{'\x89', 'A', 'S', 'H', 'L', 'A', 'R', '\n'};
constexpr std::uint32_t most_sections = 1024;

struct FileHead {
  // These three stay in every format, so that a later one is not taken for damage.
  std::array<char, 8> signature;
  std::uint32_t version;
  std::uint32_t own_checksum;

  std::uint32_t section_count;
  std::uint32_t table_checksum;
};

struct TableEntry {
  std::array<char, 52> name;
  std::uint32_t checksum;
  std::uint64_t size;
};

static_assert(sizeof(FileHead) == 24 && sizeof(TableEntry) == 64);

template <typename Record>
std::string_view record_bytes(const Record& record) {
  return {reinterpret_cast<const char*>(&record), sizeof(Record)};
}

std::uint32_t own_checksum_of(const FileHead& head) {
  return checksum_of(record_bytes(head).substr(0, offsetof(FileHead, own_checksum)));
}

/// The checksum of all ranks' parts in turn.
std::uint32_t joint_checksum(std::string_view part, MPI_Comm communicator) {
  const std::array<std::uint64_t, 2> own{checksum_of(part), part.size()};
  std::vector<std::array<std::uint64_t, 2>> all(size_of(communicator));
  MPI_Allgather(own.data(), 2, MPI_UINT64_T, all.data(), 2, MPI_UINT64_T, communicator);
  uLong joint = 0;
  for (const auto& [checksum, size] : all)
    joint = crc32_combine(joint, checksum, static_cast<z_off_t>(size));
  return joint;
}

/// Where this rank's part starts, and the size of all.
std::pair<std::uint64_t, std::uint64_t> place_of_part(std::uint64_t size, MPI_Comm communicator) {
  const auto own = static_cast<std::int64_t>(size);
  return {sum_before(own, communicator), reduced(own, MPI_SUM, communicator)};
}

void with_open_file(const std::filesystem::path& file, const std::function<void(const DiskFile&)>& work) {
  try {
    work(DiskFile(file, O_RDONLY | O_NONBLOCK)); // a pipe of that name must not make us wait
  } catch (const std::system_error& failure) {
    throw InputError("it cannot be read: " + failure.code().message());
  }
}

FileHead head_from(std::string_view start) {
  FileHead head{};
  std::memcpy(&head, start.data(), std::min(sizeof(head), start.size()));
  if (start.size() < sizeof(head))
    throw InputError(fmt::format("it is cut short, at {} bytes", start.size()));
  if (head.signature != file_signature)
    throw InputError("it does not begin like a checkpoint");
  if (head.own_checksum != own_checksum_of(head) || head.version == 0)
    throw InputError("its head is damaged");
  if (head.version > checkpoint_format_version)
    throw LaterFormat(fmt::format("it has format {}, but this Ashlar knows none after {}; use a later Ashlar",
                                  head.version, checkpoint_format_version));
  return head;
}

std::vector<TableEntry> table_from(std::string_view start) {
  const FileHead head = head_from(start);
  const std::size_t size = head.section_count * sizeof(TableEntry);
  const std::string_view bytes = start.substr(sizeof(head), size);
  if (bytes.empty() || bytes.size() != size || checksum_of(bytes) != head.table_checksum)
    throw InputError("its table of sections is damaged");
  std::vector<TableEntry> table(head.section_count);
  std::memcpy(table.data(), bytes.data(), size);
  return table;
}

} // namespace

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t of_bytes_before) {
  return bytes.empty() ? of_bytes_before
                       : crc32_z(of_bytes_before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void write_sections(const std::filesystem::path& file, const SectionParts& parts, MPI_Comm communicator,
                    const std::filesystem::path& backup) {
  std::vector<TableEntry> table;
  std::vector<FileExtent> extents;
  std::uint64_t offset = sizeof(FileHead) + parts.size() * sizeof(TableEntry);
  for (const auto& [name, part] : parts) {
    const auto [start, size] = place_of_part(part.size(), communicator);
    TableEntry& entry = table.emplace_back(TableEntry{{}, joint_checksum(part, communicator), size});
    if (name.size() >= entry.name.size() || table.size() > most_sections)
      throw ComputationError(fmt::format("a checkpoint has no room for the section '{}'", name));
    std::ranges::copy(name, entry.name.begin());
    extents.push_back({offset + start, part});
    offset += size;
  }

  FileHead head{file_signature, checkpoint_format_version, 0, static_cast<std::uint32_t>(table.size()),
                checksum_of(bytes_of(table))};
  head.own_checksum = own_checksum_of(head);
  if (rank_in(communicator) == 0)
    extents.insert(extents.begin(), {{0, record_bytes(head)}, {sizeof(head), bytes_of(table)}});
  write_atomically(file, extents, communicator, backup);
}

SectionReader::SectionReader(std::filesystem::path file, MPI_Comm communicator)
    : file_(std::move(file)), communicator_(communicator) {
  std::uint64_t file_size = 0;
  std::string start;
  on_first_rank(communicator, [&] {
    with_open_file(file_, [&](const DiskFile& opened) {
      file_size = opened.size();
      start.resize(std::min<std::uint64_t>(file_size, sizeof(FileHead) + most_sections * sizeof(TableEntry)));
      opened.read(0, start);
    });
  });
  MPI_Bcast(&file_size, 1, MPI_UINT64_T, 0, communicator);
  broadcast(start, 0, communicator);

  const std::vector<TableEntry> table = table_from(start);
  std::uint64_t offset = sizeof(FileHead) + table.size() * sizeof(TableEntry);
  for (const TableEntry& entry : table) {
    const std::string name(entry.name.begin(), std::ranges::find(entry.name, '\0'));
    if (entry.size > file_size - offset)
      throw InputError(fmt::format("it is cut short, in the section {}", strings::excerpt(name)));
    if (!sections_.emplace(name, Place{offset, entry.size, entry.checksum}).second)
      throw InputError(fmt::format("it has the section {} twice", strings::excerpt(name)));
    offset += entry.size;
  }
  if (offset != file_size)
    throw InputError("it goes on after its last section");
}

std::vector<std::string> SectionReader::names() const {
  std::vector<std::string> all;
  all.reserve(sections_.size());
  for (const auto& [name, place] : sections_)
    all.push_back(name);
  return all;
}

std::string SectionReader::read_whole(const std::string& name) const {
  const std::vector<char> bytes = read<char>(name, rank_in(communicator_) == 0 ? size(name) : 0);
  std::string whole(bytes.begin(), bytes.end());
  broadcast(whole, 0, communicator_);
  return whole;
}

const SectionReader::Place& SectionReader::find(const std::string& name) const {
  const auto found = sections_.find(name);
  if (found == sections_.end())
    throw InputError(fmt::format("it lacks the section '{}'", name));
  return found->second;
}

void SectionReader::read(const std::string& name, std::uint64_t size,
                         const std::function<char*()>& allocate) const {
  const Place& section = find(name);
  const std::pair<std::uint64_t, std::uint64_t> part = place_of_part(size, communicator_);
  if (part.second != section.size)
    throw InputError(fmt::format("its section {} has {} bytes, but should have {}", strings::excerpt(name),
                                 section.size, part.second));
  std::span<char> bytes;
  on_all_ranks(communicator_, [&] {
    bytes = {allocate(), size};
    if (size > 0)
      with_open_file(file_, [&](const DiskFile& opened) { opened.read(section.offset + part.first, bytes); });
  });
  if (joint_checksum({bytes.data(), bytes.size()}, communicator_) != section.checksum)
    throw InputError(fmt::format("its section {} is damaged: the checksum differs", strings::excerpt(name)));
}

} // namespace ashlar
