-- The terms of each final submodel.
select
    terms.index_id,
    terms.submodel,
    string_agg(terms.term, ' + ') filter (where not terms.is_random) as fixed_terms,
    string_agg(terms.term, ' + ') filter (where terms.is_random) as random_terms,
    terms.origin
from indices.terms as terms
inner join indices.status using (index_id, version)
group by terms.index_id, terms.submodel, terms.origin
order by terms.index_id, terms.submodel
