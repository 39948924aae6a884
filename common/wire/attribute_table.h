/*
 * The path attributes that bgpd knows, one row each. The type codes, the
 * decoder's table, the encoder and the message describer are all generated from
 * these rows. The table is a macro so that the encoder, which is on the hot
 * path, compiles to straight-line code with no loop and no indirect call.
 *
 * To add an attribute that is kept and passed on, add a part and a row with
 * encode_part. That is enough for the attribute to be checked, stored in the
 * RDE, sent, and shown by name with its value in hexadecimal. A check of the
 * value is one function in attribute_decode.c. To show the value's fields, add
 * one function to describe_update.c and one to bgpctl/view/attribute.c.
 */
#pragma once

/*
 * A part is the place in struct attrs where one attribute is kept as its wire
 * value. An empty part means that the attribute is absent.
 */
enum attr_part {
	/*
	 * Each set of communities is sorted and has no duplicates. The three
	 * parts are in the order of enum community_kind.
	 */
	PART_COMMUNITIES,
	PART_EXT_COMMUNITIES,
	PART_LARGE_COMMUNITIES,

	PART_AS_PATH,	 /* with four-octet AS numbers */
	PART_AGGREGATOR, /* with a four-octet AS number */
	PART_ORIGINATOR_ID,
	PART_CLUSTER_LIST,

	/*
	 * This part holds the optional transitive attributes that have no part
	 * of their own, with their headers, sorted by type.
	 */
	PART_OTHERS,

	/*
	 * Add new parts here, after PART_OTHERS. bgpctl shows such parts
	 * without any change to its code.
	 */
	PART_COUNT
};

#define NO_PART PART_COUNT

/*
 * The rows must be in order of type code, which is the order on the wire.
 * Their columns are:
 *
 * type, code    The enum attr_type constant and its value.
 * name          The name in log lines and decoded messages.
 * flags         The Optional and Transitive bits that the attribute must have.
 * part          The part that keeps the value, or NO_PART.
 * scope         The sessions on which it is accepted (decoder.h).
 * length        The valid lengths of the value, in octets (attribute_decode.c).
 * if_malformed  The RFC 7606 verdict for wrong flags, length or value.
 * subcode       The NOTIFICATION subcode for a value that `decode` refuses.
 * decode        Checks and stores the value (attribute_decode.c). It is NULL
 *               if any value of a valid length is stored in the part as it is.
 * encode        Writes the attribute (update_encode.c).
 * describe      Names the value's fields (describe_update.c). It is NULL if the
 *               value is shown in hexadecimal.
 */
/* clang-format off */
#define ATTRIBUTE_TABLE(ROW) \
	ROW(ATTR_ORIGIN, 1, "ORIGIN", \
	    WELL_KNOWN, NO_PART, ANY_SESSION, \
	    EXACTLY(1), VERDICT_WITHDRAW, UPDATE_ORIGIN, \
	    decode_origin, encode_origin, read_origin) \
	ROW(ATTR_AS_PATH, 2, "AS_PATH", \
	    WELL_KNOWN, PART_AS_PATH, ANY_SESSION, \
	    AT_LEAST(0), VERDICT_WITHDRAW, UPDATE_AS_PATH, \
	    decode_as_path, encode_as_path, read_as_path) \
	ROW(ATTR_NEXT_HOP, 3, "NEXT_HOP", \
	    WELL_KNOWN, NO_PART, ANY_SESSION, \
	    EXACTLY(4), VERDICT_WITHDRAW, 0, \
	    decode_next_hop, encode_next_hop, read_address) \
	ROW(ATTR_MED, 4, "MULTI_EXIT_DISC", \
	    ATTR_OPTIONAL, NO_PART, ANY_SESSION, \
	    EXACTLY(4), VERDICT_WITHDRAW, 0, \
	    decode_med, encode_med, read_number) \
	ROW(ATTR_LOCAL_PREF, 5, "LOCAL_PREF", \
	    WELL_KNOWN, NO_PART, INTERNAL_ONLY, \
	    EXACTLY(4), VERDICT_WITHDRAW, 0, \
	    decode_local_pref, encode_local_pref, read_number) \
	ROW(ATTR_ATOMIC_AGGREGATE, 6, "ATOMIC_AGGREGATE", \
	    WELL_KNOWN, NO_PART, ANY_SESSION, \
	    EXACTLY(0), VERDICT_DISCARD, 0, \
	    decode_atomic_aggregate, encode_atomic_aggregate, NULL) \
	ROW(ATTR_AGGREGATOR, 7, "AGGREGATOR", \
	    OPTIONAL_TRANSITIVE, PART_AGGREGATOR, ANY_SESSION, \
	    LENGTHS(6, 8, 2), VERDICT_DISCARD, UPDATE_ATTRIBUTE_LENGTH, \
	    decode_aggregator, encode_aggregator, read_aggregator) \
	ROW(ATTR_COMMUNITIES, 8, "COMMUNITIES", \
	    OPTIONAL_TRANSITIVE, PART_COMMUNITIES, ANY_SESSION, \
	    MULTIPLE_OF(4), VERDICT_WITHDRAW, 0, \
	    decode_communities, encode_part, read_communities) \
	ROW(ATTR_ORIGINATOR_ID, 9, "ORIGINATOR_ID", \
	    ATTR_OPTIONAL, PART_ORIGINATOR_ID, INTERNAL_ONLY, \
	    EXACTLY(4), VERDICT_WITHDRAW, 0, \
	    NULL, encode_part, read_address) \
	ROW(ATTR_CLUSTER_LIST, 10, "CLUSTER_LIST", \
	    ATTR_OPTIONAL, PART_CLUSTER_LIST, INTERNAL_ONLY, \
	    MULTIPLE_OF(4), VERDICT_WITHDRAW, 0, \
	    NULL, encode_part, read_cluster_list) \
	ROW(ATTR_MP_REACH, 14, "MP_REACH_NLRI", \
	    ATTR_OPTIONAL, NO_PART, ANY_SESSION, \
	    AT_LEAST(5), VERDICT_RESET, UPDATE_OPTIONAL_ATTRIBUTE, \
	    decode_mp_reach, encode_nothing, read_mp_reach) \
	ROW(ATTR_MP_UNREACH, 15, "MP_UNREACH_NLRI", \
	    ATTR_OPTIONAL, NO_PART, ANY_SESSION, \
	    AT_LEAST(3), VERDICT_RESET, UPDATE_OPTIONAL_ATTRIBUTE, \
	    decode_mp_unreach, encode_nothing, read_mp_unreach) \
	ROW(ATTR_EXT_COMMUNITIES, 16, "EXTENDED_COMMUNITIES", \
	    OPTIONAL_TRANSITIVE, PART_EXT_COMMUNITIES, ANY_SESSION, \
	    MULTIPLE_OF(8), VERDICT_WITHDRAW, 0, \
	    decode_ext_communities, encode_part, read_ext_communities) \
	ROW(ATTR_AS4_PATH, 17, "AS4_PATH", \
	    OPTIONAL_TRANSITIVE, NO_PART, TWO_OCTET_ONLY, \
	    LENGTHS(6, UINT16_MAX, 2), VERDICT_DISCARD, UPDATE_OPTIONAL_ATTRIBUTE, \
	    decode_as4_path, encode_as4_path, read_as4_path) \
	ROW(ATTR_AS4_AGGREGATOR, 18, "AS4_AGGREGATOR", \
	    OPTIONAL_TRANSITIVE, NO_PART, TWO_OCTET_ONLY, \
	    EXACTLY(8), VERDICT_DISCARD, UPDATE_OPTIONAL_ATTRIBUTE, \
	    decode_as4_aggregator, encode_as4_aggregator, read_aggregator) \
	ROW(ATTR_PMSI_TUNNEL, 22, "PMSI_TUNNEL", \
	    OPTIONAL_TRANSITIVE, NO_PART, ANY_SESSION, \
	    AT_LEAST(5), VERDICT_WITHDRAW, 0, \
	    decode_pmsi, encode_nothing, NULL) \
	ROW(ATTR_LARGE_COMMUNITIES, 32, "LARGE_COMMUNITY", \
	    OPTIONAL_TRANSITIVE, PART_LARGE_COMMUNITIES, ANY_SESSION, \
	    MULTIPLE_OF(12), VERDICT_WITHDRAW, 0, \
	    decode_large_communities, encode_part, read_large_communities) \
	ROW(ATTR_OTC, 35, "ONLY_TO_CUSTOMER", \
	    OPTIONAL_TRANSITIVE, NO_PART, ANY_SESSION, \
	    EXACTLY(4), VERDICT_WITHDRAW, 0, \
	    decode_other, encode_nothing, read_number)
/* clang-format on */

#define TYPE_CONSTANT(type, code, ...) type = (code),
enum attr_type { ATTRIBUTE_TABLE(TYPE_CONSTANT) ATTR_TYPE_END };
#undef TYPE_CONSTANT

/*
 * The assertion checks that the type codes rise from row to row. Its condition
 * expands to 0 < 1 && 1 < 2 && ... && 35 < 256.
 */
#define BETWEEN_ROWS(type, code, ...) (code) && (code) <
_Static_assert(0 < ATTRIBUTE_TABLE(BETWEEN_ROWS) 256,
    "the rows of ATTRIBUTE_TABLE must be in order of type code");
#undef BETWEEN_ROWS
