// The state of a method as plain doubles, which R can store. Each class lists its fields once, in a
// member archive(), for writing and for reading alike. To change a list is to change the stored
// format.
#ifndef QUASIMC_RUNTIME_ARCHIVE_H
#define QUASIMC_RUNTIME_ARCHIVE_H

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace quasimc {

class Archive {
 public:
  // The first constructor makes an archive for writing, and the second one for reading.
  Archive() = default;
  Archive(const double* first, std::size_t count) : reading_(true), next_(first), left_(count) {}

  template <class... Items>
  void operator()(Items&... items) {
    (item(items), ...);
  }

  // For the last fields of an archive, which one from an earlier release may lack.
  template <class... Items>
  void if_present(Items&... items) {
    if (!reading_ || left_ > 0) (item(items), ...);
  }

  [[nodiscard]] const std::vector<double>& written() const { return written_; }

 private:
  [[gnu::noinline]] void require(double count) const {
    if (!(count >= 0 && count <= static_cast<double>(left_))) {
      throw std::runtime_error("the stored state of a method is damaged");
    }
  }

  // It is called for every field of every class, and inline would swell the library.
  [[gnu::noinline]] void numbers(double* x, std::size_t count) {
    if (!reading_) {
      written_.insert(written_.end(), x, x + count);
      return;
    }
    require(static_cast<double>(count));
    std::copy_n(next_, count, x);
    next_ += count;
    left_ -= count;
  }

  template <class Item>
  void item(Item& x) {
    if constexpr (std::is_enum_v<Item>) {
      int code = static_cast<int>(x);
      item(code);
      x = static_cast<Item>(code);
    } else if constexpr (std::is_arithmetic_v<Item>) {
      auto number = static_cast<double>(x);
      numbers(&number, 1);
      x = static_cast<Item>(number);
    } else {
      x.archive(*this);
    }
  }

  template <class Item>
  void item(std::vector<Item>& x) {
    auto size = static_cast<double>(x.size());
    item(size);
    if (reading_) {
      require(size);
      x.resize(static_cast<std::size_t>(size));
    }
    if constexpr (std::is_same_v<Item, double>) {
      numbers(x.data(), x.size());
    } else {
      for (Item& element : x) item(element);
    }
  }

  bool reading_ = false;
  const double* next_ = nullptr;
  std::size_t left_ = 0;
  std::vector<double> written_;
};

}  // namespace quasimc

#endif
