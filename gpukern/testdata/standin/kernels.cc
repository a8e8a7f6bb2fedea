#include "kernels.h"

#include <tuple>

#include "language.h"

#include "../../kernels.cu"

static_assert(BLOCK == BLOCK_THREADS && WARP == WARP_LANES);

// Arguments are read by the kernel's C++ signature, as the driver reads them by its PTX.
template <class... Parameters> static std::function<void()> bindArguments(void (*kernel)(Parameters...), void** arguments) {
  std::tuple<Parameters...> values;
  std::apply([&](auto&... value) { (memcpy(&value, *arguments++, sizeof value), ...); }, values);
  return [=] { std::apply(kernel, values); };
}

#define ENTRY(kernel) {#kernel, [](void** arguments) { return bindArguments(kernel, arguments); }}

static CUfunc_st kernels[] = {
    ENTRY(add_blocks), ENTRY(column_totals),
    ENTRY(norm_moments), ENTRY(norm_statistics), ENTRY(activate), ENTRY(gradient_sums), ENTRY(norm_backward),
    ENTRY(attention_scores), ENTRY(attention_spread), ENTRY(attention_softmax), ENTRY(attention_gather),
    ENTRY(average_heads), ENTRY(attention_listeners), ENTRY(attention_targets), ENTRY(attention_sources),
    ENTRY(attention_add_parts), ENTRY(attention_finish),
    ENTRY(gemm), ENTRY(gemm_add_parts),
    ENTRY(layer_norm), ENTRY(layer_norm_rows), ENTRY(layer_norm_backward),
    ENTRY(row_norms), ENTRY(gather_rows), ENTRY(scatter_rows), ENTRY(transpose), ENTRY(scaled_sum),
    ENTRY(join), ENTRY(adam), ENTRY(small_jobs),
    ENTRY(rate_rows), ENTRY(count_rates), ENTRY(draw_rows), ENTRY(list_kept),
    ENTRY(loss_classes), ENTRY(loss_labels), ENTRY(hits_classes), ENTRY(hits_labels),
    ENTRY(loss_values), ENTRY(link_seats), ENTRY(link_unit_rows), ENTRY(link_slopes), ENTRY(link_backward),
    ENTRY(slice_weigh), ENTRY(slice_keep), ENTRY(slice_count), ENTRY(slice_fill), ENTRY(drop_entries),
    ENTRY(scan_blocks), ENTRY(scan_carry),
    ENTRY(spmm), ENTRY(pack_bf16), ENTRY(spmm_bf16), ENTRY(spmm_hubs),
};

CUfunc_st* findKernel(const char* name) {
  for (CUfunc_st& kernel : kernels)
    if (strcmp(kernel.name, name) == 0) return &kernel;
  return nullptr;
}
