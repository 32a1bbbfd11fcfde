<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{{ namespace }}" elementFormDefault="qualified">
{% for part, vocabulary in vocabularies.items() %}
  <import namespace="{{ vocabulary.namespace }}" schemaLocation="qdc-{{ part }}.xsd"/>
{% endfor %}
  <element name="qualifieddc">
    <annotation>
      <documentation>
        One record: an element for each Dublin Core value, then DC Terms, then its page (edm:isShownAt),
        its recording or picture (edm:isShownBy), further recordings (edm:hasView),
        a thumbnail (edm:preview) and its licence (edm:rights).
      </documentation>
    </annotation>
    <complexType>
      <choice minOccurs="0" maxOccurs="unbounded">
{% for vocabulary in vocabularies.values() %}
        <any namespace="{{ vocabulary.namespace }}" processContents="strict"/>
{% endfor %}
      </choice>
    </complexType>
  </element>
</schema>
