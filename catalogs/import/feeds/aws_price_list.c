/* `aws pricing get-products`: a list of products with their terms, each as JSON inside a string.
 * People also save single entries, decoded. */
#include "catalogs/import/feeds/aws_product.h"

static void take_item(struct stow_feed_reading *reading, const cJSON *item)
{
    const cJSON *product = stow_member(item, "product");
    struct stow_aws_use use;
    if (!product) {
        stow_skip(reading, STOW_MALFORMED);
    } else if (stow_aws_classify_json(reading, product, &use)) {
        stow_set_published(reading, stow_member_text(item, "publicationDate"));
        STOW_EACH_CHILD (terms, stow_member(item, "terms")) {
            stow_aws_add_terms(reading, &use, terms->string, terms);
        }
    }
}

static void take(struct stow_feed_reading *reading, const struct stow_json_path *path,
                 const cJSON *record)
{
    if (cJSON_IsObject(record)) {
        take_item(reading, record);
    } else if (cJSON_IsString(record) && !path->keys[path->depth - 1][0]) {
        cJSON *item = cJSON_ParseWithOpts(record->valuestring, NULL, true);
        take_item(reading, item);
        cJSON_Delete(item);
    } else {
        stow_take_next_page(reading, path, record, "NextToken");
    }
}

static bool recognises_list(struct stow_span head)
{
    return stow_mentions(head, "PriceList");
}

static bool recognises_item(struct stow_span head)
{
    return (stow_mentions(head, "product") && stow_mentions(head, "attributes")) ||
           stow_span_contains(head, "\\\"productFamily\\\"");
}

const struct stow_feed stow_aws_price_list_feed = {
    .name = "AWS get-products",
    .recognises = recognises_list,
    .patterns = {"PriceList/#"},
    .take = take,
};

const struct stow_feed stow_aws_price_item_feed = {
    .name = "AWS get-products entries",
    .recognises = recognises_item,
    .patterns = {"", "#"},
    .take = take,
};
