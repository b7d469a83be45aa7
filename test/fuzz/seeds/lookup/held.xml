<locationResponse xmlns="urn:ietf:params:xml:ns:geopriv:held">
<presence xmlns="urn:ietf:params:xml:ns:pidf"
 xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model"
 xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
 xmlns:ca="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"
 xmlns:gml="http://www.opengis.net/gml"
 xmlns:gs="http://www.opengis.net/pidflo/1.0"
 entity="pres:caller@example.com">
<dm:device id="handset"><gp:geopriv>
<gp:location-info><ca:civicAddress><ca:country>DE</ca:country><ca:A3>&lt;Ü&amp;m&gt;</ca:A3></ca:civicAddress></gp:location-info>
<gp:usage-rules/><gp:method>GPS</gp:method>
</gp:geopriv></dm:device>
</presence>
</locationResponse>